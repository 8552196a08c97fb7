// Replays the pauses of the calls under a rule, and counts cut-offs as `score.mjs turns` does.
import {mean} from '../../dist/common/numbers.js';
import {splitUtterances} from '../../dist/turns/what-if.js';
import {clipsOf, speechOf} from '../../test/support/recordings.js';
import {transcribe} from '../../test/support/session.js';
import {concat, ofType, silence} from '../../test/support/speech.js';

export const steps = (from, to, step) =>
	Array.from({length: Math.round((to - from) / step) + 1}, (_, index) => from + index * step);
const meanWaitsSeconds = steps(0.45, 0.9, 0.05);

/** One side of each call, read once with every pause judged. */
export async function analyse(changes) {
	const sides = [];
	for (const clip of clipsOf('turns')) {
		const samples = concat(await speechOf(clip), silence(4));
		const events = await transcribe({after() {}}, samples, {turnMode: 'smart', silenceTriggerSeconds: 0, ...changes});
		const words = ofType(events, 'final').flatMap(final => final.words);
		sides.push({...clip, call: clip.audio.split('-')[1], words, heardPauses: ofType(events, 'pause')});
	}

	return sides;
}

/** `judge` gives each pause as smart mode is to see it. With none, it is silence mode. */
function score(sides, silenceTriggerSeconds, judge) {
	const waits = [];
	let cutOffs = 0;
	for (const {words, heardPauses, turns, pauses} of sides) {
		const rule = {silenceTriggerSeconds, turnMode: judge ? 'smart' : 'silence'};
		const splits = splitUtterances(words, judge ? heardPauses.map(judge) : heardPauses, rule);
		const ends = splits.flatMap(({pause, waitSeconds}) => (pause ? [pause.start + waitSeconds] : []));
		const isWaiting = at => pauses.some(({start, end}) => end - start > 3 && at > start && at < end);
		for (const {start, end} of turns) {
			cutOffs += ends.filter(at => at > start + 0.2 && at < end - 0.1 && !isWaiting(at)).length;
			waits.push((ends.find(at => at >= end - 0.1) ?? Infinity) - end);
		}
	}

	return {cutOffs, meanWait: mean(waits.filter(wait => wait < 3))};
}

/** The cut-offs at each of the mean waits, read off the curve that the triggers make, and averaged. */
export function cutOffsOf(sides, judge) {
	const curve = steps(0.25, 2, 0.025).map(trigger => score(sides, trigger, judge));
	return mean(
		meanWaitsSeconds.map(seconds => {
			const index = curve.findIndex(({meanWait}) => meanWait >= seconds);
			const [low, high] = [curve[Math.max(0, index - 1)], curve.at(index)];
			const share = index > 0 ? (seconds - low.meanWait) / (high.meanWait - low.meanWait) : 1;
			return low.cutOffs + share * (high.cutOffs - low.cutOffs);
		}),
	);
}
