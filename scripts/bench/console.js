// The console and the microphone, on a pseudo-terminal and a virtual microphone.
import {setTimeout as sleep} from 'node:timers/promises';
import {quantile} from '../../dist/common/numbers.js';
import {livecap, start} from '../../test/support/cli.js';
import {demo, rate} from '../../test/support/speech.js';
import {startVirtualMic} from '../../test/support/virtual-mic.js';
import {coreShare, cpuSeconds, mainPid, megabytes, openConsole, total} from './probes.js';

const repeats = 7;
const percent = share => `${(100 * share).toFixed(1)}%`;
const median = values => Math.round(quantile(values, 0.5));
const peak = pid => megabytes(pid, 'VmHWM');

export async function* launch() {
	const mic = await startVirtualMic();
	const times = {help: [], frame: [], ready: []};
	for (let count = 0; count < repeats; count++) {
		const startMs = performance.now();
		await livecap(['--help']);
		times.help.push(performance.now() - startMs);
		const run = openConsole([], mic.env);
		const [frameMs, readyMs] = await Promise.all([run.draws('Transcript'), run.draws('listening')]);
		times.frame.push(frameMs - run.startMs);
		times.ready.push(readyMs - run.startMs);
		await run.quit();
	}

	await mic.stop();
	yield ['Launch to first frame, to ready, ms', `${median(times.frame)}, ${median(times.ready)}`, ''];
	yield ['`--help`, ms', median(times.help), ''];
}

async function listenHeadless(mic, words) {
	const run = start(['--format', 'jsonl', ...words], {env: mic.env});
	await Promise.all([run.shows(/"listening"/), mic.recording(Math.max(1, words.length / 2))]);
	return Object.assign(run, {quit: () => run.child.kill('SIGINT') && run.done});
}

export async function* drawing() {
	const mic = await startVirtualMic();
	const headless = await listenHeadless(mic, []);
	const withoutConsole = await coreShare(
		() => cpuSeconds(headless.child.pid),
		() => mic.play(demo),
	);
	await headless.quit();

	const run = openConsole([], mic.env);
	await Promise.all([run.draws('listening'), mic.recording()]);
	const bytesBefore = run.bytes;
	const withConsole = await coreShare(
		() => cpuSeconds(mainPid(run.home)),
		() => mic.play(demo),
	);
	yield ['Drawing during speech, share of a core', percent(withConsole - withoutConsole), ''];
	yield [
		'Written to the terminal during speech, KB/s',
		((run.bytes - bytesBefore) / 1000 / (demo.length / rate)).toFixed(1),
		'',
	];

	const playing = mic.play(demo);
	const answers = [];
	for (let count = 0; count < 40; count++) {
		await sleep(500);
		const pressedMs = performance.now();
		run.press(count % 2 ? '\u001B[D' : '\u001B[C');
		answers.push((await run.draws('Silence trigger')) - pressedMs);
	}

	await playing;
	yield ['Key to screen during speech, p50, p95, ms', `${median(answers)}, ${Math.round(quantile(answers, 0.95))}`, ''];
	yield ['Peak memory, console and all its processes, MB', Math.round(total(run.home, peak)), ''];

	// A quiet room, not digital silence, so that the meter moves.
	const room = mic.play(new Float32Array(46 * rate).map(() => (Math.random() - 0.5) / 100));
	await sleep(15_000);
	const idle = measure => coreShare(measure, () => sleep(30_000));
	const [all, main] = await Promise.all([
		idle(() => total(run.home, cpuSeconds)),
		idle(() => cpuSeconds(mainPid(run.home))),
	]);
	yield ['Listening to a quiet room, all processes, share of a core', percent(all), ''];
	yield ['Of that, the main process', percent(main), ''];
	await room;
	await run.quit();
	await mic.stop();
}

export async function* microphones() {
	const mic = await startVirtualMic();
	async function measure(words) {
		const run = await listenHeadless(mic, words);
		const cores = await coreShare(
			() => total(run.home, cpuSeconds),
			() => Promise.all([mic.play(demo), mic.play(demo, 'speakers')]),
		);
		const waits = run.events.filter(({type}) => type === 'end_of_utterance').map(({at, end}) => at - end);
		return {run, cores, memory: total(run.home, peak), longestWait: Math.max(...waits)};
	}

	const one = await measure(['--device', 'lectern']);
	await one.run.quit();
	const two = await measure(['--device', 'A=lectern', '--device', 'B=system']);
	yield ['A second microphone: added memory, MB', Math.round(two.memory - one.memory), ''];
	yield [
		'Two speaking at once: cores, longest wait at a 0.7 s trigger',
		`${two.cores.toFixed(2)}, ${two.longestWait.toFixed(2)} s`,
		'',
	];

	const stoppedMs = performance.now();
	await mic.stop();
	await two.run.shows(/device_lost/);
	yield ['Sound server killed to device reported lost, ms', Math.round(performance.now() - stoppedMs), ''];
	await two.run.quit();
}
