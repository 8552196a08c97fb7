import {pathToFileURL} from 'node:url';
import {UsageError} from '../../common/errors.js';
import {packagePath} from '../../common/paths.js';

const usualWords = ['-s', 'en', '-t', 'none', '-a', '0'];

/**
 * What to enter in auto-caption. It starts its engine with no shell and with the desktop's PATH, which finds neither
 * `livecap.cmd` nor a Node from Homebrew or nvm. So the path is this very Node, and livecap is its first argument.
 */
export function setupText(ownWords: readonly string[]): string {
	const spaced = ownWords.find(word => /\s/.test(word));
	if (spaced)
		throw new UsageError(`auto-caption splits its arguments at spaces, so "${spaced}" cannot be one. Rename it.`);
	const cli = packagePath('dist/cli.js');
	// The app splits its arguments at spaces, so a path with a space is imported as a URL through `node -e`. The word
	// `livecap` then fills the place in `argv` that a script's path would have.
	const url = pathToFileURL(cli).href.replaceAll("'", '%27');
	const start = /\s/.test(cli) ? ['-e', `import('${url}')`, 'livecap'] : [cli];
	return [
		'In auto-caption 0.5.1 or later, turn on the custom engine, and enter:',
		'',
		`Path:       ${process.execPath}`,
		`Arguments:  ${[...start, 'engine', ...(ownWords.length > 0 ? ownWords : usualWords)].join(' ')}`,
		'',
		/[/\\]_npx[/\\]/.test(cli)
			? 'This livecap is in npx’s cache, which can be cleared. Install it with `npm install -g`, and run this again.'
			: 'Run this again after you move or upgrade Node or livecap.',
		'The app does not pass on your shell’s variables, so store any key with `livecap keys set`.',
	].join('\n');
}
