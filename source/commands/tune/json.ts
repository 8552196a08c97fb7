// The findings for a program. Fields may be added, but none may go or change: see docs/tuning.md.
import {round, sum} from '../../common/numbers.js';
import type {JsonObject} from '../../common/json.js';
import {isThreshold, triggerOf} from '../../tuning/advice.js';
import {errorShareOf} from '../../tuning/delay-rows.js';
import {doubts, headline, reasons} from '../../tuning/explain.js';
import {turnCountOf, type Findings} from '../../tuning/findings.js';
import type {Contender} from '../../tuning/plan.js';
import type {TriggerRow} from '../../tuning/trigger-rows.js';

const whose = ({lane, settings: {provider, model}}: Contender) => ({lane, provider, model});

const named = (row: TriggerRow) => ({
	...whose(row.contender),
	mode: row.settings.turnMode,
	[isThreshold(row) ? 'eotThreshold' : 'triggerSeconds']: triggerOf(row),
});

export function jsonOf(findings: Findings, isComplete: boolean): JsonObject {
	const {recordings, rows, delays, advice, hasTrueTurns, fit} = findings;
	return {
		seconds: round(sum(recordings.map(({seconds}) => seconds))),
		pauses: findings.pausesSeconds.length,
		turns: hasTrueTurns ? turnCountOf(findings) : undefined,
		complete: isComplete,
		doubts: doubts(findings),
		recordings: recordings.map(({name, seconds, turns}) => ({name, seconds, turns})),
		sweep: rows.map(row => ({
			...named(row),
			measured: row.isMeasured,
			utterances: row.utterances,
			meanWaitSeconds: row.meanWaitSeconds,
			...(hasTrueTurns
				? {cutOffs: row.cutOffs, cutOffTurns: row.cutOffTurns, missed: row.missed}
				: {likelyCutOffs: row.cutOffs}),
		})),
		eager: findings.eagerRows.map(row => ({
			...whose(row.contender),
			eagerEotThreshold: triggerOf(row),
			meanWaitSeconds: row.meanWaitSeconds,
			falseStarts: row.cutOffs,
		})),
		delays: delays.map(delay => {
			const {contender, isMeasured, ...figures} = delay;
			return {...whose(contender), measured: isMeasured, ...figures, errorShare: round(errorShareOf(delay), 4)};
		}),
		fit: fit && {
			...fit.trust,
			savedSeconds: fit.savedSeconds,
			chanceSeconds: fit.chanceSeconds,
			advised: fit.isAdvised,
		},
		recommendation: advice
			? {
					...named(advice.row),
					turnSoundTrust: advice.row.settings.turnSoundTrust,
					turnWordsTrust: advice.row.settings.turnWordsTrust,
					maxDelaySeconds: advice.delay?.maxDelaySeconds,
					[isThreshold(advice.row) ? 'intervalThresholds' : 'intervalSeconds']: advice.intervalSeconds,
					[isThreshold(advice.row) ? 'plateauThresholds' : 'plateauSeconds']: advice.plateauSeconds,
					silenceMode: advice.plain && {
						triggerSeconds: triggerOf(advice.plain.row),
						intervalSeconds: advice.plain.intervalSeconds,
					},
					cutOffShare: hasTrueTurns ? advice.cutOffShare : undefined,
					cannotTellFrom: advice.rival && named(advice.rival),
					why: reasons(findings).join(' '),
				}
			: {why: headline(findings)},
	};
}
