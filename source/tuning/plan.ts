// Which runs a sweep needs.
import {sum} from '../common/numbers.js';
import {controlsOf} from '../providers/catalog.js';
import type {Timing} from '../providers/provider.js';
import {resolveSettings} from '../providers/resolve.js';
import {endingThreshold, type ControlKey, type Settings} from '../providers/settings.js';
import type {LaneName} from '../session/events.js';
import {keyOf} from './kept-runs.js';
import type {Recording} from './recording.js';
import type {Run} from './run.js';

/** A provider and settings to sweep. A trigger or delay that the user named for it is tried beside the usual ones. */
export type Contender = {lane: LaneName; name: string; settings: Settings; namesTrigger: boolean; namesDelay: boolean};

/** One value of the trigger or of the max delay, with a run for each recording. */
export type Step = {contender: Contender; settings: Settings; runs: Run[]};

export type Choices = {triggers?: number[]; delays?: number[]};

const usualTriggers = [0.3, 0.5, 0.8, 1.2];
/** For a model that ends turns by its own confidence. The highest is measured, and tells what the others would have done. */
export const usualThresholds = [0.5, 0.6, 0.7, 0.8, 0.9];
const usualDelays = [0.7, 1, 2, 4];
// The trigger used while sweeping max delays. It is under every usual max delay, as Speechmatics advises.
const delaySweepTriggerSeconds = 0.5;

/** With no reference, the max-delay sweep stops at the first pause after this much speech. */
const delaySampleSpeechSeconds = 120;

function valuesFor({settings}: Contender, key: ControlKey, usual: number[], isNamed: boolean): number[] {
	const control = controlsOf(settings).find(candidate => candidate.key === key);
	// A default that lies beyond the usual values, as AssemblyAI Pro's max delay does, is worth trying too.
	const own = Number(settings[key]);
	const allowed = usual.filter(value => control?.kind === 'number' && value >= control.min && value <= control.max);
	return [...allowed, ...(own > 0 && (isNamed || own > Math.max(...usual)) ? [own] : [])];
}

function sampleForDelays(recordings: readonly Recording[]): Array<Pick<Run, 'recording' | 'seconds'>> {
	let speechSeconds = 0;
	return recordings.flatMap(recording => {
		const whole = {recording, seconds: recording.seconds};
		if (recording.reference !== undefined) return whole;
		if (speechSeconds >= delaySampleSpeechSeconds || recording.speech.length === 0) return [];
		const last = recording.speech.find(({start, end}) => (speechSeconds += end - start) >= delaySampleSpeechSeconds);
		return last && last !== recording.speech.at(-1) ? {recording, seconds: last.end + 0.1} : whole;
	});
}

/** Plans steps, and gives the same `Run` object to every step that needs that run, so that it is made once. */
export class Planner {
	readonly #runs = new Map<string, Run>();

	constructor(
		private readonly recordings: readonly Recording[],
		private readonly timing: Timing,
	) {}

	get runs(): Run[] {
		return [...this.#runs.values()];
	}

	triggerSteps(contender: Contender, chosen: number[] | undefined): Step[] {
		const parts = this.recordings.map(recording => ({recording, seconds: recording.seconds}));
		if (endingThreshold(contender.settings) !== undefined) {
			const thresholds = valuesFor(contender, 'eotThreshold', usualThresholds.slice(-1), contender.namesTrigger);
			return this.#steps(contender, contender.settings, 'eotThreshold', thresholds, parts);
		}

		const values = chosen ?? valuesFor(contender, 'silenceTriggerSeconds', usualTriggers, contender.namesTrigger);
		return this.#steps(contender, contender.settings, 'silenceTriggerSeconds', values, parts);
	}

	delaySteps(contender: Contender, chosen: number[] | undefined): Step[] {
		const values = chosen ?? valuesFor(contender, 'maxDelaySeconds', usualDelays, contender.namesDelay);
		const keepsEnds = contender.namesTrigger || endingThreshold(contender.settings) !== undefined;
		const trigger = keepsEnds ? {} : {silenceTriggerSeconds: delaySweepTriggerSeconds};
		const base = resolveSettings(trigger, contender.settings);
		return this.#steps(contender, base, 'maxDelaySeconds', values, sampleForDelays(this.recordings));
	}

	#steps(
		contender: Contender,
		base: Settings,
		key: ControlKey,
		values: number[],
		parts: Array<Pick<Run, 'recording' | 'seconds'>>,
	): Step[] {
		return [...new Set(values)]
			.sort((a, b) => a - b)
			.map(value => {
				// A fallback would measure the local model under the provider's name.
				const settings = resolveSettings({[key]: value, fallback: null}, base);
				const runs = parts.map(part => {
					const run = {...part, settings, timing: this.timing};
					const runKey = keyOf(run);
					const known = this.#runs.get(runKey) ?? run;
					this.#runs.set(runKey, known);
					return known;
				});
				return {contender, settings, runs};
			});
	}
}

export const secondsOf = (runs: readonly Run[]): number => sum(runs.map(({seconds}) => seconds));
