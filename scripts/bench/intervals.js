// Whether the interval that `tune` gives from a few turns holds the advice from all of them, on the shared calls.
import {contendersFrom} from '../../dist/commands/tune/contenders.js';
import {loadRecordings} from '../../dist/commands/tune/load.js';
import {ModelHost} from '../../dist/models/host.js';
import {resolveSettings} from '../../dist/providers/resolve.js';
import {advise, triggerOf} from '../../dist/tuning/advice.js';
import {findingsOf} from '../../dist/tuning/findings.js';
import {hear} from '../../dist/tuning/run.js';
import {Spool} from '../../dist/tuning/spool.js';
import {triggerRow, whatIfTriggers} from '../../dist/tuning/trigger-rows.js';
import {twoChannelCalls} from '../../test/support/calls.js';
import {scratch} from '../../test/support/cli.js';
import {Dice} from '../../test/simulation/dice.js';

const draws = 1000;

/** Each side of each call is a recording. */
async function findingsOfCalls() {
	const folder = scratch();
	const files = twoChannelCalls(folder).map(({name}) => `${folder}/${name}`);
	const around = {
		spool: new Spool(),
		language: 'en',
		signal: new AbortController().signal,
		notify() {},
		onProgress() {},
	};
	const recordings = [];
	for (const channel of [1, 2])
		recordings.push(...(await loadRecordings(files, {channel, 'other-channel': 3 - channel}, around)).recordings);
	const [contender] = await contendersFrom({}, around.notify);
	const settings = resolveSettings({turnMode: 'smart', silenceTriggerSeconds: 0}, contender.settings);
	const runs = recordings.map(recording => ({recording, seconds: recording.seconds, settings, timing: 'batch'}));
	const [models, hearings] = [new ModelHost(), new Map()];
	for (const run of runs) hearings.set(run, await hear(run, {...around, models, onAudio() {}}));
	await models.close();
	around.spool.close();
	const whatIf = {contender, runs, triggers: whatIfTriggers};
	return findingsOf({recordings, whatIf, triggerSteps: [], delaySteps: []}, hearings);
}

export async function* intervals() {
	const {rows, turns} = await findingsOfCalls();
	const plain = rows.filter(row => row.settings.turnMode === 'silence');
	const best = triggerOf(advise(plain, [], true).row);
	const dice = new Dice(24);
	for (const size of [5, 10, 20, 40]) {
		let [held, widthSeconds] = [0, 0];
		for (let draw = 0; draw < draws; draw++) {
			const shuffled = turns.flat().map(turn => ({turn, place: dice.next()}));
			const picked = new Set(
				shuffled
					.sort((a, b) => a.place - b.place)
					.slice(0, size)
					.map(({turn}) => turn),
			);
			const against = {byRecording: turns.map(list => list.filter(turn => picked.has(turn))), areTrue: true};
			const few = plain.map(row =>
				triggerRow(
					row,
					row.ends.map(ends => ({ends, utterances: 0})),
					against,
				),
			);
			const [from, to] = advise(few, [], true).intervalSeconds;
			held += Number(from <= best && best <= to);
			widthSeconds += (to - from) / draws;
		}

		const share = `${((100 * held) / draws).toFixed(0)}%`;
		yield [
			`Intervals from ${size} turns that hold ${best} s, the advice from all ${turns.flat().length}`,
			`${share}, and ${widthSeconds.toFixed(1)} s wide`,
			'',
		];
	}
}
