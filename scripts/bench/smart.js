// Fits smart mode's two numbers on half of the calls and scores them on the other half, both ways.
import {pathToFileURL} from 'node:url';
import {mean, sum} from '../../dist/common/numbers.js';
import {judgeByProbability, probabilityRule} from '../../dist/turns/smart-wait.js';
import {splitUtterances} from '../../dist/turns/what-if.js';
import {sharedPath} from '../../test/support/needs.js';
import {transcribe} from '../../test/support/session.js';
import {ofType} from '../../test/support/speech.js';

const steps = (from, to, step) =>
	Array.from({length: Math.round((to - from) / step) + 1}, (_, index) => from + index * step);
const meanWaitsSeconds = steps(0.45, 0.9, 0.05);
const rules = steps(-1, 3, 0.5).flatMap(evenLogOdds =>
	steps(0.05, 0.4, 0.05).map(sharePerLogOdds => ({evenLogOdds, sharePerLogOdds})),
);

/** One side of each call, read once with every pause judged. */
async function analyse() {
	const {clips, join} = await import(pathToFileURL(sharedPath('tools/speech.mjs')));
	const sides = [];
	for (const clip of clips(sharedPath('speech/turns'))) {
		const pcm = new Int16Array(new Uint8Array(join([clip], 4).pcm).buffer);
		const samples = Float32Array.from(pcm, sample => sample / 32_768);
		const events = await transcribe({after() {}}, samples, {turnMode: 'smart', silenceTriggerSeconds: 0});
		const words = ofType(events, 'final').flatMap(final => final.words);
		sides.push({...clip, call: clip.audio.split('-')[1], words, heardPauses: ofType(events, 'pause')});
	}

	return sides;
}

/** Counted as `score.mjs turns` does. With no rule, it is silence mode. */
function score(sides, triggerSeconds, rule) {
	const waits = [];
	let cutOffs = 0;
	for (const {words, heardPauses, turns, pauses} of sides) {
		const judged = heardPauses.map(pause =>
			rule && pause.sentenceEndProbability !== undefined
				? {...pause, ...judgeByProbability(pause.sentenceEndProbability, rule)}
				: pause,
		);
		const splits = splitUtterances(words, judged, {triggerSeconds, mode: rule ? 'smart' : 'silence'});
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
function cutOffsOf(sides, rule) {
	const curve = steps(0.25, 2, 0.025).map(trigger => score(sides, trigger, rule));
	return mean(
		meanWaitsSeconds.map(seconds => {
			const index = curve.findIndex(({meanWait}) => meanWait >= seconds);
			const [low, high] = [curve[Math.max(0, index - 1)], curve.at(index)];
			const share = index > 0 ? (seconds - low.meanWait) / (high.meanWait - low.meanWait) : 1;
			return low.cutOffs + share * (high.cutOffs - low.cutOffs);
		}),
	);
}

const fit = sides =>
	rules.map(rule => ({rule, cutOffs: cutOffsOf(sides, rule)})).sort((a, b) => a.cutOffs - b.cutOffs)[0].rule;

const named = ({evenLogOdds, sharePerLogOdds}) => `${evenLogOdds} and ${sharePerLogOdds.toFixed(2)}`;

export async function* smart() {
	const sides = await analyse();
	const calls = [...new Set(sides.map(({call}) => call))].sort();
	const halves = [0, 1].map(half => sides.filter(({call}) => calls.indexOf(call) % 2 === half));
	const folds = halves.map((half, index) => {
		const rule = fit(halves[1 - index]);
		return {rule, smart: cutOffsOf(half, rule), silence: cutOffsOf(half)};
	});
	const ratio = list => (sum(list.map(fold => fold.smart)) / sum(list.map(fold => fold.silence))).toFixed(2);
	yield [
		'Smart cut-offs against silence at the same mean wait, on calls not fitted to',
		`${ratio(folds)}x (${folds.map(fold => `${ratio([fold])}x with ${named(fold.rule)}`).join('; ')})`,
		'',
	];
	yield [
		'The same with the numbers that ship, which are fitted to these calls',
		`${ratio([{smart: cutOffsOf(sides, probabilityRule), silence: cutOffsOf(sides)}])}x with ${named(probabilityRule)}; best fit ${named(fit(sides))}`,
		'',
	];
}
