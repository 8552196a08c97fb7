// Several lanes on one input, and how truly the scoreboard and `tune` report a provider's lag.
import {livecap, scratchFile, start} from '../../test/support/cli.js';
import {demo, rate, say, wav} from '../../test/support/speech.js';
import {startSpeechmatics} from '../../test/support/speechmatics-stand-in.js';
import {startVirtualMic} from '../../test/support/virtual-mic.js';
import {coreShare, cpuSeconds, openConsole, total} from './probes.js';

const others = ['silence-trigger=0.4,max-delay=1', 'silence-trigger=1.2', 'turn-mode=smart'];
const comparing = lanes => lanes.flatMap(lane => ['--compare', lane]);

export async function* lanes() {
	const mic = await startVirtualMic();
	for (const [title, compared] of [
		['One local lane', []],
		['Two local lanes', others.slice(0, 1)],
	]) {
		const run = start(['--format', 'jsonl', ...comparing(compared)], {env: mic.env});
		await Promise.all([run.shows(/"listening"/), mic.recording()]);
		const cores = await coreShare(
			() => total(run.home, cpuSeconds),
			() => mic.play(demo),
		);
		const ends = run.events.filter(({type}) => type === 'end_of_utterance');
		const pastSeconds = Math.max(...ends.map(({at, end, lane}) => at - end - (lane === 'B' ? 0.4 : 0.7)));
		const verdict = run.events.some(({state}) => state === 'behind') ? 'fell behind' : 'kept up';
		yield [
			`${title}: cores, longest wait past the trigger`,
			`${cores.toFixed(2)}, ${pastSeconds.toFixed(2)} s; ${verdict}`,
			'',
		];
		run.child.kill('SIGINT');
		await run.done;
	}

	const rates = [];
	for (const size of [
		[80, 24],
		[160, 45],
	]) {
		const run = openConsole(comparing(others), mic.env, size);
		await Promise.all([run.draws('listening'), mic.recording()]);
		// Once the columns are full, each new line scrolls one.
		await mic.play(demo);
		if (size[1] > 24) await mic.play(demo);
		const bytesBefore = run.bytes;
		await mic.play(demo);
		rates.push(((run.bytes - bytesBefore) / 1000 / (demo.length / rate)).toFixed(1));
		await run.quit();
	}

	yield ['Four lanes, written to the terminal at 80x24, at 160x45, KB/s', rates.join(', '), ''];
	await mic.stop();
}

export async function* lags() {
	const lagsSeconds = [0, 0.3, 0.8];
	const triggerSeconds = 0.5;
	const servers = await Promise.all(lagsSeconds.map(seconds => startSpeechmatics(undefined, {lagMs: 1000 * seconds})));
	const [main, ...rest] = servers.map(({url}) => url);
	const words = [scratchFile('talk.wav', wav(say([0, 1, 7, 8], 2))), '--provider', 'speechmatics', '--url', main];
	words.push(...comparing(rest.map(url => `url=${url}`)));
	const pastTrigger = waits => waits.map(seconds => (seconds - triggerSeconds).toFixed(2)).join(', ');

	const {stderr} = await livecap([...words, '--speed', '1', '--silence-trigger', String(triggerSeconds)]);
	const scored = [...stderr.matchAll(/^[A-C] +\d+ +([\d.]+)/gm)].map(([, seconds]) => Number(seconds));
	yield [`Stand-ins that lag by ${lagsSeconds.join(', ')} s: on the scoreboard`, pastTrigger(scored), ''];
	const tuned = await livecap([
		'tune',
		...words,
		'--json',
		'--yes',
		'--try-triggers',
		String(triggerSeconds),
		'--try-delays',
		'none',
	]);
	yield ['The same in `tune`', pastTrigger(JSON.parse(tuned.stdout).sweep.map(row => row.meanWaitSeconds)), ''];
	for (const server of servers) server.close();
}
