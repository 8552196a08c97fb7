import js from '@eslint/js';
import globals from 'globals';
import typescript from 'typescript-eslint';

export default typescript.config(
	{ignores: ['dist', 'assets']},
	js.configs.recommended,
	{languageOptions: {globals: globals.node}, rules: {eqeqeq: 'error', 'prefer-const': 'error'}},
	{
		files: [
			'test/outputs/audience-page.test.js',
			'test/desk/reader.test.js',
			'test/tuning/report.test.js',
			'test/support/browser.js',
		],
		languageOptions: {globals: globals.browser},
	},
	{
		files: ['source/**/*.{ts,tsx}'],
		extends: [typescript.configs.recommendedTypeChecked],
		languageOptions: {parserOptions: {projectService: true}},
		rules: {
			'@typescript-eslint/explicit-module-boundary-types': 'error',
			'@typescript-eslint/no-non-null-assertion': 'error',
		},
	},
);
