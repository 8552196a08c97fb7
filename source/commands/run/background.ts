import {spawn} from 'node:child_process';
import {setTimeout as sleep} from 'node:timers/promises';
import {connect} from '../../background/control-client.js';
import {defaultRoom} from '../../background/socket-path.js';
import {LivecapError, UsageError} from '../../common/errors.js';
import {packagePath} from '../../common/paths.js';
import {attachConsole, howToReturn} from '../attach.js';
import {canShowConsole} from '../console.js';
import {readTargets} from '../targets.js';
import {print, printNotice} from '../terminal.js';
import type {RunFlags} from './flags.js';

const pollMs = 50;
const settleMs = 4000;

/** Waits briefly for the background session to start, and throws if it fails, since no console will show that. */
async function confirmListening(room: string): Promise<void> {
	const client = await connect(room);
	let lastError = '';
	let trouble = '';
	const outcome = new Promise<string>(resolve => {
		client?.subscribe(event => {
			if (event.type === 'notice' && event.level === 'error') lastError = event.message;
			if (event.type === 'notice' && event.code === 'reconnecting') trouble = event.message;
			if (event.type === 'status' && event.state !== 'starting') resolve(event.state);
		});
	});
	const state = await Promise.race([outcome, sleep(settleMs)]);
	if (state === 'reconnecting')
		printNotice({message: `${trouble} If it never answers, the session will end: check with \`livecap status\`.`});
	if (state !== 'failed') return client?.close();
	client?.send({type: 'stop'});
	await client?.closed;
	throw new LivecapError(lastError);
}

export async function runInBackground(argv: string[], flags: RunFlags, file: string | undefined): Promise<void> {
	if (file === '-' || /^\/dev\/(stdin|fd\/)/.test(file ?? ''))
		throw new UsageError('stdin ends with its terminal, so it cannot run in the background. Use a device or a file.');
	if (flags.format)
		throw new UsageError('A background session has no stdout. Leave out --format, and use `livecap export`.');
	const room = flags.name ?? defaultRoom;
	const isSend = (word = '', before = '') => /^--send(=|$)/.test(word) || before === '--send';
	const words = argv.filter((word, index) => !/^--background(=|$)/.test(word) && !isSend(word, argv[index - 1]));
	// A link is asked for here, where the terminal is, and is kept out of the process list.
	const targets = await readTargets(flags.send ?? []);
	const variables = targets.map(({address}, index) => [`LIVECAP_SEND_${index}`, address] as const);
	words.unshift(...targets.map(({kind}, index) => `--send=${kind}=env:LIVECAP_SEND_${index}`));
	const child = spawn(process.execPath, [packagePath('dist/cli.js'), 'run', '--daemon', ...words], {
		env: {...process.env, ...Object.fromEntries(variables)},
		detached: true,
		windowsHide: true,
		stdio: ['ignore', 'ignore', 'pipe'],
	});
	let said = '';
	let exitCode: number | undefined;
	child.stderr.setEncoding('utf8').on('data', (text: string) => (said += text));
	child.on('close', code => (exitCode = code ?? 1));

	for (;;) {
		const client = await connect(room);
		client?.close();
		if (client && client.pid === child.pid) break;
		if (exitCode === undefined) {
			await sleep(pollMs);
			continue;
		}

		const message =
			said.replaceAll(/^livecap: /gm, '') ||
			'The background session ended at once. Run it without --background to see why.';
		throw exitCode === 2 ? new UsageError(message) : new LivecapError(message);
	}

	if (canShowConsole()) {
		child.stderr.destroy();
		return attachConsole(room, flags['ui-language']);
	}

	await confirmListening(room);
	process.stderr.write(said);
	print(howToReturn(room));
}
