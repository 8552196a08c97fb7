// Fits smart mode's two numbers on half of the calls and scores them on the other half, both ways.
import {sum} from '../../dist/common/numbers.js';
import {judgeByProbability, probabilityRule} from '../../dist/turns/smart-wait.js';
import {analyse, cutOffsOf, steps} from './cut-offs.js';

const rules = steps(-1, 3, 0.5).flatMap(evenLogOdds =>
	steps(0.05, 0.4, 0.05).map(sharePerLogOdds => ({evenLogOdds, sharePerLogOdds})),
);

const by = rule => pause =>
	pause.sentenceEndProbability === undefined
		? pause
		: {...pause, ...judgeByProbability(pause.sentenceEndProbability, rule)};

const fit = sides =>
	rules.map(rule => ({rule, cutOffs: cutOffsOf(sides, by(rule))})).sort((a, b) => a.cutOffs - b.cutOffs)[0].rule;

const named = ({evenLogOdds, sharePerLogOdds}) => `${evenLogOdds} and ${sharePerLogOdds.toFixed(2)}`;

export async function* smart() {
	const sides = await analyse({turnModel: 'none'});
	const calls = [...new Set(sides.map(({call}) => call))].sort();
	const halves = [0, 1].map(half => sides.filter(({call}) => calls.indexOf(call) % 2 === half));
	const folds = halves.map((half, index) => {
		const rule = fit(halves[1 - index]);
		return {rule, smart: cutOffsOf(half, by(rule)), silence: cutOffsOf(half)};
	});
	const ratio = list => (sum(list.map(fold => fold.smart)) / sum(list.map(fold => fold.silence))).toFixed(2);
	yield [
		'Smart cut-offs against silence at the same mean wait, on calls not fitted to',
		`${ratio(folds)}x (${folds.map(fold => `${ratio([fold])}x with ${named(fold.rule)}`).join('; ')})`,
		'',
	];
	yield [
		'The same with the numbers that ship, which are fitted to these calls',
		`${ratio([{smart: cutOffsOf(sides, by(probabilityRule)), silence: cutOffsOf(sides)}])}x with ${named(probabilityRule)}; best fit ${named(fit(sides))}`,
		'',
	];
}
