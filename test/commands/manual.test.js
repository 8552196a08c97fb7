// Runs the commands in the README and the docs as they are written, block by block, on a virtual microphone.
import assert from 'node:assert/strict';
import {execFileSync, spawn} from 'node:child_process';
import {once} from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import {describe, test} from 'node:test';
import {twoChannelCalls} from '../support/calls.js';
import {startYouTube, startZoom} from '../support/caption-services.js';
import {cliPath, livecap, scratch, until} from '../support/cli.js';
import {modelsFolder, needs, projectPath} from '../support/needs.js';
import {startObs} from '../support/obs-stand-in.js';
import {inTurn, readersOf} from '../support/recordings.js';
import {concat, phrases, say, silence, textOfPhrases, wav} from '../support/speech.js';
import {openTerminal} from '../support/terminal.js';
import {micTools, startVirtualMic} from '../support/virtual-mic.js';

const pages = ['README.md', ...fs.readdirSync(projectPath('docs')).map(name => `docs/${name}`)]
	.filter(name => name.endsWith('.md'))
	.map(name => [name, fs.readFileSync(projectPath(name), 'utf8')]);

const isMarked = line => /#.*needs a (key|network)/.test(line);
// `.ci/run` is what runs these two, on a fresh machine.
const withoutSetUp = line => line.replace(/^npm ci && (npm test.*)?/, '');

// A `console` block shows output too, and marks its commands with `$`.
const commandsIn = (kind, block) => (kind === 'sh' ? block.trim().split('\n') : block.match(/(?<=^\$ ).*/gm));

const blocks = pages.flatMap(([page, text]) =>
	[...text.matchAll(/```(sh|console)\n(.*?)```/gs)].map(([, kind, block]) => ({page, lines: commandsIn(kind, block)})),
);

const speech = say([0, 1]);

/** The files that the commands name. */
async function furnish(folder, mentions, t) {
	const write = (name, content) => fs.writeFileSync(path.join(folder, name), content);
	write('call.wav', wav(speech));
	write('turns.txt', `0\t${phrases[0].end - phrases[0].start}\n`);
	write('said.srt', `1\n00:00:00,000 --> 00:00:06,000\n${textOfPhrases([0, 1])}\n`);
	write('link.txt', (await startYouTube(t)).url);
	if (mentions('talk.mp3')) execFileSync('ffmpeg', ['-v', 'error', '-i', 'call.wav', 'talk.mp3'], {cwd: folder});
	if (mentions('amara.wav')) write('amara.wav', wav((await inTurn(readersOf().get('1580').slice(0, 3))).samples));
	if (!mentions('calls/')) return;
	const all = scratch();
	fs.mkdirSync(path.join(folder, 'calls'));
	const [{name}] = twoChannelCalls(all);
	execFileSync('ffmpeg', ['-v', 'error', '-i', path.join(all, name), '-t', '25', 'calls/a.wav'], {cwd: folder});
}

async function runBlock(t, lines) {
	const [home, bin, mic, obs] = [scratch(), scratch(), await startVirtualMic(t), await startObs(t)];
	await mic.plug('usb', 'USB');
	await furnish(home, text => lines.some(line => line.includes(text)), t);
	fs.writeFileSync(path.join(bin, 'livecap'), `#!/bin/sh\nexec '${process.execPath}' '${cliPath}' "$@"\n`, {
		mode: 0o755,
	});
	const own = {...mic.env, LIVECAP_MODELS: modelsFolder, LIVECAP_SEND_ZOOM: (await startZoom(t)).url};
	const env = {...process.env, ...own, LIVECAP_HOME: home, PATH: bin + path.delimiter + process.env.PATH};
	const status = async () => (await livecap(['status', '--json'], {home})).stdout;
	t.after(() => livecap(['stop'], {home}));

	for (const written of lines) {
		// Only the ports are the test's own, and the page stays on loopback.
		const line = written.replace('127.0.0.1:4455', obs.host).replace(/--display(-host \S+)? /, '--display-port 0 ');
		if (line.startsWith('livecap attach')) {
			const terminal = openTerminal(t, ['attach'], {home});
			await terminal.shows(/Transcript/);
			terminal.keys('q');
			await terminal.shows(/exit 0/);
			continue;
		}

		const cwd = line.startsWith('npm') ? projectPath('.') : home;
		const child = spawn('bash', ['-c', `exec ${line}`], {cwd, env, detached: true, stdio: ['ignore', 'pipe', 'pipe']});
		t.after(() => child.stdout.closed || process.kill(-child.pid, 'SIGKILL'));
		let output = '';
		for (const stream of [child.stdout, child.stderr]) stream.on('data', text => (output += text));
		const closed = once(child, 'close');
		const isRecording = () => /application\.process\.binary/.test(mic.pactl('list', 'source-outputs').stdout);
		const isInBackground = line.includes('--background');
		const listens = /^(livecap --|npm start)/.test(line) && !line.includes('--demo');
		if (listens) {
			await until(
				() => isRecording() || child.exitCode,
				() => output,
			);
			await until(
				async () => {
					// Longer than smart mode's longest wait, or the turn might never end.
					await mic.play(concat(speech, silence(3)));
					return child.exitCode || /machine/.test(isInBackground ? await status() : output);
				},
				() => output,
			);
			// As a terminal does, since npm's shell would not pass Ctrl-C on.
			if (!isInBackground) process.kill(-child.pid, 'SIGINT');
		}

		const [code, signal] = await closed;
		// Whether a busy machine keeps up is not the manual's doing.
		const isVerdict = /models test|doctor/.test(line) && code === 1 && /too slow|cannot keep up|silent/i.test(output);
		assert.ok(
			code === 0 || isVerdict || (line.startsWith('npm start') && signal === 'SIGINT'),
			`${written}\nexit ${code}: ${output}`,
		);
		assert.doesNotMatch(output, /Unexpected error|models pull (campplus|moonshine-base)$/m);
	}
}

const tools = ['shared', 'linux', 'bash', 'npm', 'ffmpeg', 'tmux', ...micTools];

describe('the manual’s commands', {...needs(...tools), concurrency: 2}, () => {
	for (const {page, lines} of blocks) {
		const runnable = lines
			.filter(line => !isMarked(line))
			.map(withoutSetUp)
			.filter(Boolean);
		if (runnable.length > 0) test(`${page}: ${runnable[0].replace(/ +#.*/, '')}`, t => runBlock(t, runnable));
	}
});

test('every livecap command in the manual, marked or in a sentence, has the flags that it is given', async () => {
	const inSentences = pages.flatMap(([, text]) => [...text.matchAll(/`(livecap [^`]+)`/g)].map(([, line]) => line));
	const lines = [...blocks.flatMap(block => block.lines), ...inSentences].filter(line => line.startsWith('livecap '));
	const helps = new Map();
	for (const line of lines) {
		const [, command = 'run'] = /^livecap ([a-z]+)(?: |$)/.exec(line) ?? [];
		if (!helps.has(command)) helps.set(command, await livecap([command, '--help']));
		const {stdout, code} = helps.get(command);
		assert.ok(code === 0 && (command === 'run' || stdout.includes(`livecap ${command}`)), line);
		for (const flag of line.replace(/#.*/, '').match(/(?<= )--(?!help|version)[a-z-]+/g) ?? [])
			assert.match(stdout, new RegExp(`${flag}(?![a-z-])`), line);
	}

	assert.ok(lines.length > 50);
});
