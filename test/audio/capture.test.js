import assert from 'node:assert/strict';
import fs from 'node:fs';
import {describe, test} from 'node:test';
import {setTimeout as sleep} from 'node:timers/promises';
import {pickDevice} from '../../dist/audio/capture/devices.js';
import {InputHealth, isClipping} from '../../dist/audio/input-health.js';
import {encodeS16le} from '../../dist/audio/pcm.js';
import {
	assertRefused,
	livecap,
	nothingLeftOf,
	processesOf,
	scratch,
	scratchFile,
	start,
	until,
} from '../support/cli.js';
import {needs} from '../support/needs.js';
import {assertPromisesKept} from '../support/promises.js';
import {interleaved} from '../support/rooms.js';
import {useScriptedModel, realModel} from '../support/scripted-model.js';
import {
	assertHeard,
	assertWords,
	concat,
	framesOf,
	heardIn,
	phrases,
	rate,
	say,
	silence,
	textOfPhrases,
	wordsIn,
} from '../support/speech.js';
import {micTools, pipewireTools, startVirtualMic} from '../support/virtual-mic.js';

useScriptedModel();

// The model then reads each phrase whole, which it gets right by a wide margin.
const wholePhrases = ['--max-delay', '20'];

async function listen(t, mic, words = [], env = {}) {
	const run = start(['--format', 'jsonl', ...words], {t, env: {...mic.env, ...env}});
	await Promise.all([
		run.shows(/"listening"/),
		mic.recording(Math.max(1, words.filter(word => word === '--device').length)),
	]);
	return Object.assign(run, {
		processNamed: name => processesOf(run.home).find(({command}) => command.includes(name)).pid,
		/** Waits for the last word of a phrase, or with `--partials` for the first sign of it. */
		hears: index => run.shows(new RegExp(`\\b${wordsIn(phrases[index].text).at(-1)}\\b`)),
		async stop(signal = 'SIGINT') {
			run.child.kill(signal);
			assert.equal((await run.done).code, 0, run.stderr);
			await nothingLeftOf(run.home);
			return heardIn(run.events);
		},
	});
}

test('a device is picked by part of its name, and never swapped for another', () => {
	const device = (id, name, kind = 'input') => ({id, name, kind});
	const devices = [
		device('a', 'USB Headset'),
		device('b', 'USB Lectern'),
		device('c', 'Monitor of USB Headset', 'monitor'),
	];
	assert.deepEqual(
		[undefined, 'HEADSET', 'b', 'system'].map(query => pickDevice(devices, query).id),
		['a', 'a', 'b', 'c'],
	);
	assert.throws(() => pickDevice(devices, 'usb'), /fits several/);
	assert.throws(() => pickDevice(devices, 'webcam'), /Choose from: "USB Headset"/);
	assert.throws(() => pickDevice(devices.slice(2)), /--demo/);
});

test('where PipeWire runs without its PulseAudio service, the error names the package', needs('linux'), async () => {
	const folder = scratch();
	fs.writeFileSync(`${folder}/pipewire-0`, '');
	const run = await livecap(['--device', 'no-such-input'], {env: {XDG_RUNTIME_DIR: folder, PULSE_SERVER: ''}});
	assert.match(run.stderr, /install and start pipewire-pulse/);
});

test('a silent or clipping input gets one hint, and good speech none', () => {
	function hints(samples) {
		const health = new InputHealth('Lectern');
		return framesOf(samples).flatMap(frame => health.check(frame, isClipping(frame.samples))?.code ?? []);
	}

	assert.deepEqual(hints(silence(20)), ['input_silent']);
	assert.deepEqual(hints(say([0, 1]).map(sample => Math.max(-1, Math.min(1, 20 * sample)))), ['input_clipping']);
	assert.deepEqual(hints(say([0, 1], 8)), []);
});

const hasCard = fs.existsSync('/dev/snd') && 'needs a machine with no sound card';

test(
	'with no sound card and no server, ALSA’s plug-ins are not taken for inputs',
	{skip: hasCard || needs('linux').skip},
	async () => {
		const env = {PULSE_SERVER: `unix:${scratchFile('socket', '')}`};
		assert.equal((await livecap(['devices', '--json'], {env})).stdout, '[]\n');
		assertRefused(await livecap([], {env}), 1, /--demo.*FILE.*stdin/);
	},
);

// The 200 ms for which capture lingers last until SIGUSR2.
const heldLinger = scratchFile(
	'linger.cjs',
	`const real = setTimeout;
	globalThis.setTimeout = (run, ms, ...rest) =>
		ms === 200 ? console.error('lingering', process.once('SIGUSR2', run).pid) : real(run, ms, ...rest);`,
);

for (const [server, tools] of Object.entries({pulseaudio: [], pipewire: pipewireTools}))
	describe(`on a virtual microphone of ${server}`, {...needs(...micTools, ...tools, 'linux'), concurrency: 4}, () => {
		test('devices lists sources and monitors by the names people know', async t => {
			const {env} = await startVirtualMic(t, server);
			const devices = JSON.parse((await livecap(['devices', '--json'], {env})).stdout);
			assert.deepEqual(
				devices.map(({name, isDefault, isSystem}) => [name, isDefault, isSystem]),
				[
					['Lectern', true, false],
					['Monitor of speakers', false, true],
					['Monitor of stage', false, false],
				],
			);
			assertRefused(await livecap(['--device', 'webcam'], {env}), 2, /"Lectern" \(mic\)/);
		});

		test('with only monitors, it names the demo, a file and stdin', async t => {
			const mic = await startVirtualMic(t, server);
			mic.unplug();
			assertRefused(await livecap([], {env: mic.env}), 1, /--demo.*FILE.*stdin/);
		});

		for (const [name, library, env, options] of [
			['PortAudio', 'naudiodon.node', {}, needs('portaudio')],
			['the fallback recorder', 'pv_recorder.node', {LIVECAP_CAPTURE: 'recorder'}, {}],
		]) {
			test(`${name} hears speech, and Ctrl-C keeps the last word`, options, async t => {
				const mic = await startVirtualMic(t, server);
				const run = await listen(t, mic, ['--no-save', '--partials', '--silence-trigger', '0', ...wholePhrases], env);
				assert.ok(fs.readFileSync(`/proc/${run.processNamed('capture-process')}/maps`, 'utf8').includes(library));
				await mic.play(say([0, 1], 0.3));
				await run.hears(1);
				assert.equal(heardIn(run.events), '');
				assertWords(await run.stop(), textOfPhrases([0, 1]));
				assertPromisesKept(run.events);
				// Only the empty folder for control sockets is left.
				assert.deepEqual([run.stderr, fs.readdirSync(run.home, {recursive: true})], ['', ['run']]);
			});
		}

		test('speech after a long quiet, which is read in batches, is heard whole', needs('portaudio'), async t => {
			const mic = await startVirtualMic(t, server);
			const run = await listen(t, mic, wholePhrases);
			await mic.play(concat(silence(7), say([0])));
			await run.hears(0);
			assertWords(await run.stop(), textOfPhrases([0]));
		});

		test('capture goes on after a stop, for the audio that is still on its way', async t => {
			const mic = await startVirtualMic(t, server);
			const run = await listen(t, mic, ['--partials'], {
				NODE_OPTIONS: `${process.env.NODE_OPTIONS} --require ${heldLinger}`,
			});
			run.child.kill('SIGINT');
			await run.shows(/lingering/, 'stderr');
			await mic.play(say([2], 0));
			await run.hears(2);
			assertWords(await run.stop('SIGUSR2'), textOfPhrases([2]));
		});

		test('a desk’s channels are heard in their places, mixed or each as an input', async t => {
			const mic = await startVirtualMic(t, server);
			const map = 'aux0,aux1,aux2,aux3,aux4,aux5,aux6,aux7';
			mic.pactl(
				'load-module',
				'module-null-sink',
				'sink_name=desk',
				'rate=44100',
				'channels=8',
				`channel_map=${map}`,
				'norewinds=1',
			);
			await until(() => mic.pactl('list', 'short', 'sources').stdout.includes('desk.monitor'));
			const mixed = await listen(t, mic, ['--device', 'desk.monitor']);
			const parted = await listen(t, mic, ['--device', 'desk.monitor', '--channel', 'Host=1', '--channel', 'Guest=6']);
			await mic.recording(2);
			assert.equal(processesOf(parted.home).filter(({command}) => command.includes('capture-process')).length, 1);
			const channels = Array.from({length: 8}, () => silence(8));
			channels[0].set(say([0]));
			channels[5].set(say([1]), 3 * rate);
			// The mixer lowers its gain as a second channel comes alive, and the scripted ear would refuse a word with that in it.
			const beep = new Float32Array(rate / 4).map((_, index) => 0.1 * Math.sin(index / 3));
			channels[5].set(beep, 2.25 * rate);
			const format = ['--raw', '--format=s16le', '--rate=16000', '--channels=8', `--channel-map=${map}`];
			await mic.playFile(scratchFile('desk.raw', encodeS16le(interleaved(channels))), 'desk', ...format);
			await Promise.all([mixed.hears(1), parted.hears(1)]);
			assertWords(await mixed.stop(), textOfPhrases([0, 1]));
			await parted.stop();
			for (const [index, name] of ['Host', 'Guest'].entries())
				assertWords(heardIn(parted.events.filter(({stream}) => stream === name)), textOfPhrases([index]));
		});

		test('a named input stays when the default changes, and the default is followed with a notice', async t => {
			const mic = await startVirtualMic(t, server);
			const named = await listen(t, mic, ['--device', 'Lectern']);
			const following = await listen(t, mic, []);
			await mic.recording(2);
			await mic.plug('webcam', 'Webcam', 'speakers');
			await following.shows(/"input":"Webcam".*"device_changed"[^\n]*Webcam/s);
			await Promise.all([mic.play(say([0])), mic.play(say([1]), 'speakers')]);
			await Promise.all([named.hears(0), following.hears(1)]);
			assertWords(await named.stop(), textOfPhrases([0]));
			assertWords(await following.stop(), textOfPhrases([1]));
			assert.doesNotMatch(named.stdout, /Webcam/);
		});

		test('a daemon waits for an input that is not there, while its other input runs', async t => {
			const mic = await startVirtualMic(t, server);
			const run = start(['--daemon', '--device', 'Host=Lectern', '--device', 'Guest=Webcam'], {t, env: mic.env});
			await Promise.all([run.shows(/Waiting for Webcam/, 'stderr'), mic.recording()]);
			const saved = async () => (await livecap(['export'], {home: run.home})).stdout;
			await mic.play(say([0]));
			await until(async () => /Host: Welcome.*demo/.test(await saved()));
			await mic.plug('webcam', 'Webcam', 'speakers');
			await run.shows(/Listening to Webcam\./, 'stderr');
			await mic.play(say([1]), 'speakers');
			await until(async () => /Guest: .*machine/.test(await saved()));
			run.child.kill('SIGINT');
			assert.equal((await run.done).code, 0);
		});

		test('two inputs have their own labels and one model, and one failing leaves the other', async t => {
			const mic = await startVirtualMic(t, server);
			const run = await listen(
				t,
				mic,
				['--device', 'Host=lect', '--device', 'Room=system', ...wholePhrases],
				realModel,
			);
			await Promise.all([mic.play(say([1])), mic.play(say([0]), 'speakers')]);
			await Promise.all([run.hears(0), run.hears(1)]);
			assert.equal(processesOf(run.home).filter(({command}) => command.includes('decoder-process')).length, 1);
			mic.unplug();
			await run.shows(/device_lost/);
			await mic.play(say([9]), 'speakers');
			await run.shows(/device_lost.*"end_of_utterance"/s);
			await run.stop();
			assertHeard(heardIn(run.events.filter(({stream}) => stream === 'Host')), textOfPhrases([1]));
			assertHeard(heardIn(run.events.filter(({stream}) => stream === 'Room')), textOfPhrases([0, 9]));
		});

		const interruptions = {
			'the device is unplugged': async (mic, run) => {
				mic.unplug();
				await run.shows(/device_lost/);
				// The server would now move a listener to one of these.
				await Promise.all([mic.play(say([9], 0.2), 'speakers'), mic.play(say([9], 0.2))]);
				await mic.plug();
			},
			'the sound server restarts': async (mic, run) => {
				await mic.stop();
				await run.shows(/device_lost/);
				await mic.start();
			},
			'the capture process is killed': (_mic, run) => process.kill(run.processNamed('capture-process'), 'SIGKILL'),
			'the capture process crashes': (_mic, run) => process.kill(run.processNamed('capture-process'), 'SIGSEGV'),
			'the capture process stalls': (_mic, run) => process.kill(run.processNamed('capture-process'), 'SIGSTOP'),
		};

		for (const [name, interrupt] of Object.entries(interruptions)) {
			test(`when ${name}, it says so and carries on`, async t => {
				const mic = await startVirtualMic(t, server);
				const run = await listen(t, mic, ['--device', 'Lectern', '--partials']);
				// On a busy machine, PipeWire can drop the first moment of a new stream.
				const speak = phrase => mic.play(concat(silence(0.5), say([phrase], 0)));
				await speak(0);
				await run.hears(0);
				await interrupt(mic, run);
				await run.shows(/device_lost.*device_back/s);
				await speak(1);
				await run.hears(1);
				assertWords(await run.stop(), textOfPhrases([0, 1]));
				assertPromisesKept(run.events);
				assert.ok(!fs.readdirSync(run.home).includes('crash.log'));
			});
		}

		async function suspend(run) {
			run.child.kill('SIGSTOP');
			await sleep(4000);
			run.child.kill('SIGCONT');
		}

		for (const [name, fault, env, check] of [
			[
				'the decoder is killed',
				run => process.kill(run.processNamed('decoder-process'), 'SIGKILL'),
				realModel,
				assertHeard,
			],
			['livecap, with a real model, is suspended', suspend, realModel, assertHeard],
			['livecap is suspended for a while', suspend, {}, assertWords],
		]) {
			test(`when ${name} in mid-speech, no word is lost`, async t => {
				const mic = await startVirtualMic(t, server);
				const run = await listen(t, mic, ['--partials', ...wholePhrases], env);
				const playing = mic.play(say([0, 1, 9]));
				await run.shows(/"end_of_utterance".*"partial"[^\n]*"text":"\w/s);
				await fault(run);
				await playing;
				await run.shows(/("end_of_utterance".*){3}/s);
				check(await run.stop('SIGHUP'), textOfPhrases([0, 1, 9]));
				assert.doesNotMatch(run.stdout, /device_lost/);
			});
		}

		// PipeWire drops nothing for a suspended sink.
		if (server === 'pulseaudio')
			test('audio that the sound system drops, too briefly to count as a lost device, is reported', async t => {
				const mic = await startVirtualMic(t, server);
				const run = await listen(t, mic, []);
				await mic.play(say([0, 1]));
				mic.pactl('suspend-sink', 'stage', '1');
				await sleep(500);
				mic.pactl('suspend-sink', 'stage', '0');
				// On a very busy machine the same hole can be long enough to count as that.
				await run.shows(/"input_dropout".*from Lectern never arrived|device_lost/);
			});

		test('after kill -9 the journal holds every final shown, the audio plays, and no child is left', async t => {
			const mic = await startVirtualMic(t, server);
			const run = await listen(t, mic, ['--record']);
			await mic.play(say([0]));
			const playing = mic.play(say([1, 7], 0.2));
			await run.shows(/"final".*"utterance":1/);
			run.child.kill('SIGKILL');
			await Promise.all([run.done, playing, nothingLeftOf(run.home)]);
			const exported = await livecap(['export'], {home: run.home});
			assert.ok(exported.stdout.replaceAll('\n', ' ').startsWith(heardIn(run.events)), exported.stdout);
			const [{recordings}] = JSON.parse((await livecap(['sessions', '--json'], {home: run.home})).stdout);
			const replayed = await livecap(recordings);
			assertWords(replayed.stdout.split('\n')[0], textOfPhrases([0]));
		});

		test('doctor passes each check on a working machine, and gives the fix for a missing key', async t => {
			const mic = await startVirtualMic(t, server);
			const run = start(['doctor', '--json', '--provider', 'assemblyai'], {t, env: mic.env});
			while (run.child.exitCode === null) await mic.play(say([1], 0));
			await run.done;
			const findings = JSON.parse(run.stdout);
			assert.deepEqual(
				[...new Set(findings.map(({check}) => check))],
				['capture', 'level', 'model', 'keys', 'ports', 'disk'],
			);
			assert.deepEqual(
				findings.filter(({result}) => result === 'fail').map(({message}) => /livecap keys set \w+/.exec(message)[0]),
				['livecap keys set assemblyai'],
			);
			assert.deepEqual([findings[1].result, run.code], ['ok', 1]);
		});
	});
