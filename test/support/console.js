import {setImmediate} from 'node:timers/promises';
import {stripVTControlCharacters} from 'node:util';
import {render} from 'ink-testing-library';
import {createElement} from 'react';
import {resolveSettings} from '../../dist/providers/resolve.js';
import {App} from '../../dist/ui/app.js';
import {ConsoleModel} from '../../dist/ui/model/console-model.js';
import {english} from '../../dist/ui/wording/english.js';
import {until} from './cli.js';

const escapes = {
	left: '\u001B[D',
	right: '\u001B[C',
	up: '\u001B[A',
	down: '\u001B[B',
	enter: '\r',
	escape: '\u001B',
	end: '\u001B[F',
	backspace: '\u007F',
};

/** The console on a session that only records commands. The test supplies the events. */
export async function renderConsole(t, {settings = {}, columns = 80, rows = 24, services, ...more} = {}) {
	const commands = [];
	const model = new ConsoleModel({subscribe: () => () => {}, send: command => commands.push(command)});
	const disconnect = model.connect();
	const surroundings = {
		model,
		services,
		theme: {hasColor: true, hasUnicode: true},
		wording: english,
		hasKeyboard: true,
		onExport() {},
		...more,
	};
	const ink = render(createElement(App, {surroundings}));
	t.after(() => {
		ink.unmount();
		disconnect();
	});

	async function settle() {
		for (let turn = 0; turn < 4; turn++) await setImmediate();
	}

	const view = {
		commands,
		model,
		raw: ink.lastFrame,
		screen: () => stripVTControlCharacters(ink.lastFrame()),
		shows: pattern =>
			until(
				() => pattern.test(view.screen()),
				() => `${pattern} in\n${view.screen()}`,
				10_000,
			),
		async give(...events) {
			for (const event of events.flat()) model.take({stream: 'main', at: 0, ...event});
			model.draw();
			await settle();
		},
		async press(...keys) {
			for (const key of keys) {
				ink.stdin.write(escapes[key] ?? key);
				await settle();
			}
		},
		async resize(width, height) {
			Object.defineProperties(ink.stdout, {
				columns: {value: width, configurable: true},
				rows: {value: height, configurable: true},
			});
			ink.stdout.emit('resize');
			await settle();
		},
	};
	await settle();
	await view.resize(columns, rows);
	const resolved = resolveSettings(settings);
	await view.give(
		{type: 'settings', settings: resolved},
		{type: 'status', state: 'listening', input: 'Lectern', provider: resolved.provider},
	);
	return view;
}
