import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import {describe, test} from 'node:test';
import {startAssemblyai} from '../support/assemblyai-stand-in.js';
import {livecap, nothingLeftOf, processesOf, scratch, scratchFile, until} from '../support/cli.js';
import {needs} from '../support/needs.js';
import {useScriptedModel} from '../support/scripted-model.js';
import {assertWords, say, silence, textOfPhrases, wav} from '../support/speech.js';
import {openTerminal} from '../support/terminal.js';
import {micTools, startVirtualMic} from '../support/virtual-mic.js';

useScriptedModel();

const transcriptOn = terminal => /Transcript ─+\n(.*)\n Hearing/s.exec(terminal.screen())[1];
const wordsOn = terminal => transcriptOn(terminal).replaceAll(/\d\d:\d\d|◆.*/g, '');
const endsOn = terminal => transcriptOn(terminal).match(/◆/g)?.length ?? 0;
const isRestored = terminal =>
	terminal.tmux('display', '-p', '#{alternate_on}#{cursor_flag}#{wrap_flag}').trim() === '011';
const livecapIn = home => processesOf(home).find(({command}) => command.trim() === 'livecap').pid;

describe('in a real terminal', {...needs('tmux', 'linux', ...micTools), concurrency: 3}, () => {
	async function listen(t, words = [], options = {}) {
		const mic = await startVirtualMic(t);
		const terminal = openTerminal(t, words, {...options, env: {...mic.env, ...options.env}});
		await Promise.all([terminal.shows(/● listening|● à l’écoute/), mic.recording()]);
		return {mic, terminal};
	}

	test('speech through PortAudio shows, and moving the trigger changes the splits', needs('portaudio'), async t => {
		const {mic, terminal} = await listen(t);
		const capture = processesOf(terminal.home).find(({command}) => command.includes('capture-process'));
		assert.match(fs.readFileSync(`/proc/${capture.pid}/maps`, 'utf8'), /naudiodon.node/);
		const speech = say([0, 1], 1);
		await mic.play(speech);
		await until(() => endsOn(terminal) === 2, terminal.screen);
		terminal.keys('-N', '16', 'Right');
		await terminal.shows(/trigger 1.50 s/);
		await mic.play(speech);
		await terminal.shows(/◆\s1\.[5-9]/);
		assert.equal(endsOn(terminal), 3);
		assertWords(wordsOn(terminal), textOfPhrases([0, 1, 0, 1]));

		terminal.keys('q');
		await terminal.shows(/Transcript saved:.*livecap --silence-trigger 1.5 --max-delay 2\nexit 0/s);
		assert.doesNotMatch(terminal.screen('-S', '-'), /ALSA|jack/i);
		assert.ok(isRestored(terminal));
		assert.match((await livecap(['config'], {home: terminal.home})).stdout, /silence-trigger +1.5/);
	});

	test('the device can be picked 30 times, with the transcript kept and nothing left running', async t => {
		const {mic, terminal} = await listen(t);
		await mic.play(say([0], 0));
		await until(() => endsOn(terminal) === 1, terminal.screen);
		for (let count = 1; count <= 31; count++) {
			terminal.keys('d');
			await terminal.shows(/Demo recording/);
			terminal.keys(count % 2 ? 'Down' : 'Up', 'Enter');
			await terminal.shows(
				count % 2 ? /^ Monitor of speakers +[·━┃].*\n Transcript/m : /^ Lectern +[·━┃].*\n Transcript/m,
			);
		}

		await until(
			() => processesOf(terminal.home).filter(({command}) => command.includes('capture-process')).length === 1,
		);
		await mic.recording();
		await mic.play(say([1]), 'speakers');
		await until(() => endsOn(terminal) === 2, terminal.screen);
		assertWords(wordsOn(terminal), textOfPhrases([0, 1]));
		terminal.keys('C-c');
		await terminal.shows(/exit 0/);
		await nothingLeftOf(terminal.home);
	});

	test('the provider can be switched, and back to its private server; replay uses the current one', async t => {
		const server = await startAssemblyai(t);
		const {mic, terminal} = await listen(t, ['--provider', 'assemblyai', '--url', server.url]);
		async function pick(key, label) {
			terminal.keys('p');
			await terminal.shows(/Providers/);
			terminal.keys(...key.split(' '), 'Enter');
			await terminal.shows(new RegExp(`listening +${label} ·`));
		}

		await mic.play(say([2]));
		await terminal.shows(/◆/);
		await pick('Home', 'Local');
		await until(() => !server.sessions[0].isOpen);
		await mic.play(say([1]));
		await terminal.shows(/ w[\da-z]+.*◆.*\n.*Everything.*◆/s);
		terminal.keys('r');
		await terminal.shows(/Replay.*2 utterances.*small break/s);
		terminal.keys('r');
		terminal.keys('Escape');
		await terminal.shows(/Transcript/);
		await pick('End Up', 'AssemblyAI');
		assert.deepEqual([server.sessions.length, server.violations], [2, []]);
	});

	test('it redraws to fit a resize, and never clears the screen', async t => {
		const log = path.join(scratch(), 'output');
		const {mic, terminal} = await listen(t, [], {env: {LC_ALL: 'fr_FR.UTF-8', CI: 'true'}});
		terminal.tmux('pipe-pane', `cat > ${log}`);
		await mic.play(say([0]));
		for (const [columns, rows] of [
			[60, 16],
			[200, 60],
			[100, 30],
		]) {
			terminal.resize(columns, rows);
			await terminal.shows(
				new RegExp(`^ livecap.*\\n Transcription ─{${columns - 16}}\\n.*Welcome.*q quitter\\n$`, 's'),
			);
			assert.equal(terminal.screen().split('\n').length - 1, rows);
		}

		terminal.keys('e');
		await until(() =>
			fs.readFileSync(log, 'utf8').includes(`]52;c;${btoa('livecap --silence-trigger 0.7 --max-delay 2')}`),
		);
		assert.doesNotMatch(fs.readFileSync(log, 'utf8'), /\[[23]J/);
	});

	test('a signal or a crash leaves the terminal as it was', async t => {
		const crash = scratchFile('crash.cjs', "process.on('SIGUSR2', () => { throw new Error('boom'); });");
		for (const [signal, ending] of [
			['SIGINT', /exit 0/],
			['SIGTERM', /[Ss]topped.*exit 1/s],
			['SIGUSR2', /Unexpected error: boom.*exit 1/s],
		]) {
			const terminal = openTerminal(t, ['--demo'], {env: {NODE_OPTIONS: `--require=${crash}`}});
			await terminal.shows(/listening/);
			process.kill(livecapIn(terminal.home), signal);
			await terminal.shows(ending);
			assert.ok(isRestored(terminal));
			await nothingLeftOf(terminal.home);
		}
	});

	test('with no input device it offers the demo', async t => {
		const mic = await startVirtualMic(t);
		mic.unplug();
		const terminal = openTerminal(t, [], {env: mic.env});
		await terminal.shows(/No input device/);
		terminal.keys('Enter');
		await terminal.shows(/Welcome to/);
	});

	test('a file that is no audio is an error, not a console', async t => {
		await openTerminal(t, [scratchFile('a.wav', wav(silence(1)).subarray(0, 30))]).shows(/^livecap: .*exit 1/s);
	});

	test('a hang-up drains, saves and leaves nothing running', async t => {
		const {mic, terminal} = await listen(t, ['--silence-trigger', '0', '--max-delay', '20']);
		await mic.play(say([1], 0.05));
		await terminal.shows(/Hearing.*machine/s);
		terminal.hangUp();
		await nothingLeftOf(terminal.home);
		assertWords((await livecap(['export'], {home: terminal.home})).stdout, textOfPhrases([1]));
	});

	test('in the background, a terminal killed in mid-sentence misses no word', async t => {
		const home = scratch();
		t.after(() => processesOf(home).forEach(({pid}) => process.kill(pid, 'SIGKILL')));
		const {mic, terminal} = await listen(t, ['--background', '--name', 'hall'], {home});
		const playing = mic.play(say([0, 1, 7, 8]));
		await terminal.shows(/Everything/);
		terminal.hangUp();
		await playing;

		const [first, second] = [1, 2].map(() => openTerminal(t, ['attach'], {home}));
		await Promise.all([first.shows(/to wait.*◆/), second.shows(/to wait.*◆/)]);
		assertWords(wordsOn(first), textOfPhrases([0, 1, 7, 8]));
		first.keys('Left');
		await second.shows(/trigger 0.65 s/);
		first.keys('q');
		await first.shows(/livecap attach\s+--name\s+hall.*exit 0/s);

		assert.match((await livecap(['status'], {home})).stdout, /hall: running.*listening, Lectern, local.*to wait/s);
		assert.match((await livecap(['stop'], {home})).stdout, /Stopped "hall".*sessions/);
		await second.shows(/has ended.*exit 0/s);
		await nothingLeftOf(home);
		assertWords((await livecap(['export', 'hall'], {home})).stdout, textOfPhrases([0, 1, 7, 8]));
	});
});
