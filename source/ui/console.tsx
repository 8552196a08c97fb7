import fs from 'node:fs';
import tty from 'node:tty';
import {render} from 'ink';
import type {SessionPort} from '../session/commands.js';
import {snippetOf} from '../settings/snippets.js';
import {hasUnicode, prefersFrench} from '../text/locale.js';
import {printable} from '../text/printable.js';
import {App} from './app.js';
import type {Surroundings} from './context.js';
import {ConsoleModel} from './model/console-model.js';
import type {LaneView} from './model/lane-view.js';
import {rememberChanges} from './model/memory.js';
import {stopFetching} from './model/model-choice.js';
import {offerBetterModel} from './model/model-tip.js';
import {scoreTable} from './score-table.js';
import {Painter} from './screen/painter.js';
import {createServices} from './services.js';
import {english} from './wording/english.js';
import {french} from './wording/french.js';

export type ConsoleOptions = Pick<Surroundings, 'abort' | 'detach'> & {
	language?: 'en' | 'fr';
	/** The console closes when this settles. */
	ended: Promise<void>;
};

type Exported = {kind: string; lane: LaneView};

/** When audio comes on stdin, keys come from the terminal itself. */
function openKeyboard(): tty.ReadStream | undefined {
	if (process.stdin.isTTY) return process.stdin;
	try {
		return new tty.ReadStream(fs.openSync('/dev/tty', 'r'));
	} catch {
		return undefined;
	}
}

/** The console's screen goes when it closes, so what is worth keeping is printed after it. */
function partingLines({model, wording, detach}: Surroundings, exported: Exported | undefined): string[] {
	const entries = model.main.entries.list.filter(({isSwap}) => !isSwap);
	const isSaved = model.journalFile !== undefined && entries.length > 0;
	const transcript = detach
		? []
		: entries
				.slice(isSaved ? -20 : 0)
				.map(({label, text, isMessage}) =>
					isMessage ? `[${wording.desk.operator}] ${text}` : label ? `${label}: ${text}` : text,
				);
	const scored = model.lanes.flatMap(({score, settings, marks}) => (score ? {score, settings, marks} : []));
	const parts = [
		transcript,
		isSaved ? [`${wording.savedTo} ${model.journalFile}`] : [],
		scored.length > 1 ? scoreTable(scored, wording) : [],
		exported ? snippetOf(exported.kind, exported.lane.settings).text.split('\n') : [],
	];
	return parts.filter(part => part.length > 0).flatMap((part, index) => (index > 0 ? ['', ...part] : part));
}

export async function runConsole(port: SessionPort, {language, ended, abort, detach}: ConsoleOptions): Promise<void> {
	const model = new ConsoleModel(port);
	const disconnect = model.connect();
	const firstSettings = JSON.stringify(model.main.settings);
	const painter = new Painter(process.stdout);
	const keyboard = openKeyboard();
	let exported: Exported | undefined;
	const surroundings: Surroundings = {
		model,
		services: createServices(({level, message}) => model.say(message, level), painter.copy),
		theme: {hasColor: !process.env['NO_COLOR'], hasUnicode: hasUnicode()},
		wording: (language ?? (prefersFrench() ? 'fr' : 'en')) === 'fr' ? french : english,
		hasKeyboard: keyboard !== undefined,
		abort,
		detach,
		onExport: kind => (exported = {kind, lane: model.lane}),
	};
	const stopRemembering = rememberChanges(model, surroundings.services);
	const stopOffering = offerBetterModel(model, surroundings.services);

	// After a hang-up every call on the terminal fails, and the session must still drain.
	keyboard?.on('error', () => undefined);
	painter.open();
	const ink = render(<App surroundings={surroundings} />, {
		stdout: painter as unknown as NodeJS.WriteStream,
		stdin: keyboard,
		// In this mode Ink hands over each whole frame, and leaves the drawing to Painter.
		debug: true,
		exitOnCtrlC: false,
		patchConsole: false,
	});
	try {
		await Promise.race([ended, ink.waitUntilExit()]);
	} finally {
		const unfinishedPull = stopFetching(surroundings);
		await Promise.all([stopRemembering(), stopOffering()]);
		ink.unmount();
		disconnect();
		painter.close();
		const wasTuned = JSON.stringify(model.main.settings) !== firstSettings;
		const lines = partingLines(surroundings, exported ?? (wasTuned ? {kind: 'livecap', lane: model.main} : undefined));
		if (unfinishedPull) lines.push(unfinishedPull);
		process.stdout.write(lines.map(line => `${printable(line)}\n`).join(''));
	}
}
