import {spawn} from 'node:child_process';
import {environmentWithoutKeys, killGroup} from '../../common/children.js';
import {withDeadline} from '../../common/deadline.js';
import {codeOf} from '../../common/errors.js';
import {fetchByProxy} from '../../common/proxy.js';
import {providers} from '../../providers/catalog.js';
import type {Firing} from './spotter.js';

const programTimeoutMs = 30_000;
const webhookTimeoutMs = 5000;
const maxEnvironmentTextLength = 8000;

/** No shell, and the words are never arguments: they go on stdin and in the environment. */
export async function runProgram(
	[program = '', ...words]: string[],
	{text, phrase = '', stream}: Firing,
	cwd: string,
	signal: AbortSignal,
): Promise<void> {
	const env = {
		...environmentWithoutKeys(providers.flatMap(({keyVariable}) => keyVariable ?? [])),
		LIVECAP_TEXT: text.slice(-maxEnvironmentTextLength),
		LIVECAP_PHRASE: phrase,
		LIVECAP_STREAM: stream,
	};
	const child = spawn(program, words, {
		cwd,
		env,
		stdio: ['pipe', 'ignore', 'ignore'],
		detached: process.platform !== 'win32',
		// With no console to share, Windows would open one for each run. Hiding hides a program's own windows too.
		windowsHide: !process.stderr.isTTY,
	});
	const kill = () => killGroup(child.pid);
	const timer = setTimeout(kill, programTimeoutMs);
	signal.addEventListener('abort', kill);
	// A program need not read its input.
	child.stdin.on('error', () => undefined).end(`${text}\n`);
	await new Promise<void>((resolve, reject) => {
		child.on('error', error => reject(codeOf(error) === 'ENOENT' ? new Error('no such program') : error));
		child.on('exit', code =>
			code === 0
				? resolve()
				: reject(new Error(code === null ? 'it was killed, or ran too long' : `it failed, with exit code ${code}`)),
		);
	}).finally(() => {
		clearTimeout(timer);
		signal.removeEventListener('abort', kill);
	});
}

export async function postWebhook(url: string, {text, phrase, stream, at}: Firing, signal: AbortSignal): Promise<void> {
	const body = JSON.stringify({event: phrase ? 'phrase' : 'end_of_utterance', phrase, text, stream, at});
	const response = await withDeadline(signal, webhookTimeoutMs, async limited =>
		fetchByProxy(url, {method: 'POST', headers: {'Content-Type': 'application/json'}, body, signal: limited}),
	);
	await response.body?.cancel();
	if (!response.ok) throw new Error(`HTTP ${response.status}`);
}
