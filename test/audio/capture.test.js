import assert from 'node:assert/strict';
import fs from 'node:fs';
import {describe, test} from 'node:test';
import {setTimeout as sleep} from 'node:timers/promises';
import {pickDevice} from '../../dist/audio/capture/devices.js';
import {InputHealth, isClipping} from '../../dist/audio/input-health.js';
import {encodeS16le} from '../../dist/audio/pcm.js';
import {assertRefused, livecap, nothingLeftOf, processesOf, scratchFile, start} from '../support/cli.js';
import {needs} from '../support/needs.js';
import {assertPromisesKept} from '../support/promises.js';
import {
	assertHeard,
	assertNoneLost,
	framesOf,
	heardIn,
	phrases,
	say,
	silence,
	textOfPhrases,
	wav,
} from '../support/speech.js';
import {micTools, startVirtualMic} from '../support/virtual-mic.js';

async function listen(t, mic, words = [], env = {}) {
	const run = start(['--format', 'jsonl', ...words], {t, env: {...mic.env, ...env}});
	await Promise.all([
		run.shows(/"listening"/),
		mic.recording(Math.max(1, words.filter(word => word === '--device').length)),
	]);
	return Object.assign(run, {
		processNamed: name => processesOf(run.home).find(({command}) => command.includes(name)).pid,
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

describe('on a virtual microphone', needs(...micTools, 'linux'), () => {
	test('devices lists sources and monitors by the names people know', async t => {
		const {env} = await startVirtualMic(t);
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
		const mic = await startVirtualMic(t);
		mic.unplug();
		assertRefused(await livecap([], {env: mic.env}), 1, /--demo.*FILE.*stdin/);
	});

	for (const [name, library, env, options] of [
		['PortAudio', 'naudiodon.node', {}, needs('portaudio')],
		['the fallback recorder', 'pv_recorder.node', {LIVECAP_CAPTURE: 'recorder'}, {}],
	]) {
		test(`${name} hears speech, and Ctrl-C keeps the last word`, options, async t => {
			const mic = await startVirtualMic(t);
			const run = await listen(t, mic, ['--no-save'], env);
			assert.ok(fs.readFileSync(`/proc/${run.processNamed('capture-process')}/maps`, 'utf8').includes(library));
			await mic.play(say([0]));
			await mic.play(phrases[1].samples);
			assertHeard(await run.stop(), textOfPhrases([0, 1]));
			assert.match(heardIn(run.events), /machine\.?$/);
			assertPromisesKept(run.events);
			assert.deepEqual([run.stderr, fs.readdirSync(run.home)], ['', []]);
		});
	}

	test('speech on the last of six channels is heard', async t => {
		const mic = await startVirtualMic(t);
		const map = 'aux0,aux1,aux2,aux3,aux4,aux5';
		mic.pactl(
			'load-module',
			'module-null-sink',
			'sink_name=desk',
			'rate=44100',
			'channels=6',
			`channel_map=${map}`,
			'norewinds=1',
		);
		const run = await listen(t, mic, ['--device', 'desk.monitor']);
		const wide = new Float32Array(6 * say([1]).length);
		say([1]).forEach((sample, index) => (wide[6 * index + 5] = sample));
		await mic.playFile(
			scratchFile('six.raw', encodeS16le(wide)),
			'desk',
			'--raw',
			'--format=s16le',
			'--rate=16000',
			'--channels=6',
			`--channel-map=${map}`,
		);
		assertHeard(await run.stop(), textOfPhrases([1]));
	});

	test('two inputs have their own labels and one model, and one failing leaves the other', async t => {
		const mic = await startVirtualMic(t);
		const run = await listen(t, mic, ['--device', 'Host=lect', '--device', 'Room=system']);
		await Promise.all([mic.play(say([1])), mic.play(say([7]), 'speakers')]);
		assert.equal(processesOf(run.home).filter(({command}) => command.includes('decoder-process')).length, 1);
		mic.unplug();
		await run.shows(/device_lost/);
		await mic.play(say([9]), 'speakers');
		await run.stop();
		assertHeard(heardIn(run.events.filter(({stream}) => stream === 'Host')), textOfPhrases([1]));
		assertHeard(heardIn(run.events.filter(({stream}) => stream === 'Room')), textOfPhrases([7, 9]));
	});

	const interruptions = {
		'the device is unplugged': async (mic, run) => {
			mic.unplug();
			await run.shows(/device_lost/);
			// The server would now move a listener to one of these.
			await Promise.all([mic.play(say([9], 0.2), 'speakers'), mic.play(say([9], 0.2))]);
			mic.plug();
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
			const mic = await startVirtualMic(t);
			const run = await listen(t, mic, ['--device', 'Lectern']);
			await mic.play(say([0], 0.3));
			await interrupt(mic, run);
			await run.shows(/device_lost.*device_back/s);
			await mic.play(say([1]));
			assertHeard(await run.stop(), textOfPhrases([0, 1]));
			assertPromisesKept(run.events);
			assert.ok(!fs.readdirSync(run.home).includes('crash.log'));
		});
	}

	const faults = {
		'the decoder is killed': run => process.kill(run.processNamed('decoder-process'), 'SIGKILL'),
		'livecap is suspended for a while': async run => {
			run.child.kill('SIGSTOP');
			await sleep(4000);
			run.child.kill('SIGCONT');
		},
	};

	for (const [name, fault] of Object.entries(faults)) {
		test(`when ${name} in mid-speech, no word is lost`, async t => {
			const mic = await startVirtualMic(t);
			const run = await listen(t, mic);
			const playing = mic.play(say([1, 0, 1, 0], 0.3));
			await run.shows(/"final"/);
			await fault(run);
			await playing;
			await run.stop('SIGHUP');
			const undisturbed = await livecap([
				scratchFile('speech.wav', wav(say([1, 0, 1, 0], 0.3))),
				'--partials',
				'--format',
				'jsonl',
			]);
			assertNoneLost(run.events, undisturbed.events);
			assert.doesNotMatch(run.stdout, /device_lost/);
		});
	}

	test('after kill -9 the journal holds every final shown, the audio plays, and no child is left', async t => {
		const mic = await startVirtualMic(t);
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
		assertHeard(replayed.stdout.split('\n')[0], textOfPhrases([0]));
	});

	test('doctor passes each check on a working machine, and gives the fix for a missing key', async t => {
		const mic = await startVirtualMic(t);
		const [run] = await Promise.all([
			livecap(['doctor', '--json', '--provider', 'assemblyai'], {env: mic.env}),
			mic.play(say([1, 7], 0.1)),
		]);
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
