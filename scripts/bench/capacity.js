// How many live inputs one core carries, with someone speaking on each, and what one more does.
import {projectPath} from '../../test/support/needs.js';
import {livecap, run} from './scorer.js';

// As `livecap models test` has it.
const maxLateSeconds = 0.6;
const maxInputs = 8;

const carries = ({lateSeconds, isBehind}) => lateSeconds <= maxLateSeconds && !isBehind;
const told = ({lateSeconds, partialsPerSecond, isBehind}) =>
	`ends ${lateSeconds.toFixed(2)} s late at p90, ${partialsPerSecond.toFixed(1)} partials a second${isBehind ? ', says that it is behind' : ''}`;

export async function* capacity() {
	// The search for each starts at a guess, since every trial takes half a minute.
	for (const [model, guess] of Object.entries({
		'moonshine-tiny': 8,
		'moonshine-base': 5,
		'whisper-base': 2,
		'zipformer-3m': 8,
	})) {
		const trials = new Map();
		async function trial(count) {
			const program = [process.execPath, projectPath('scripts/bench/talkers.js'), model, String(count)];
			if (!trials.has(count)) trials.set(count, JSON.parse(await run(['taskset', '-c', '0', ...program])));
			return trials.get(count);
		}

		await run([...livecap, 'models', 'test', model]);
		let count = guess;
		while (count > 1 && !carries(await trial(count))) count--;
		while (count < maxInputs && carries(await trial(count + 1))) count++;
		yield [
			`${model}: inputs on one core; with one more`,
			`${count} (${told(await trial(count))})`,
			count < maxInputs ? told(await trial(count + 1)) : 'past the limit of a session',
		];
	}
}
