// The findings in words, for the terminal and the report alike.
import {formatDuration, sum} from '../common/numbers.js';
import {overlapSeconds, secondsOf, type Span} from '../text/words.js';
import {
	enoughTurns,
	enoughWords,
	hasSuspectReference,
	isSameSeries,
	isThreshold,
	triggerOf,
	type Advice,
} from './advice.js';
import {errorShareOf, type DelayRow} from './delay-rows.js';
import {turnCountOf, type Findings} from './findings.js';
import type {TriggerRow} from './trigger-rows.js';
import {leastRecordingsToFit, type TrustFit} from './trust-fit.js';

// With this many turns, two settings that cannot be told apart really are about as good.
const plentyOfTurns = 300;
// Labels are seldom further than this from where the sound stops.
const maxLabelErrorSeconds = 0.25;

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

export const percent = (share: number, digits = 0): string => `${(100 * share).toFixed(digits)}%`;

/** A row's trigger, or a range of them, with its unit. A threshold has none. */
export const shownValue = (row: TriggerRow, value: number | string = triggerOf(row)): string =>
	`${value}${isThreshold(row) ? '' : ' s'}`;

export function seriesName({rows}: Findings, {contender, settings}: TriggerRow): string {
	const hasModes = rows.some(row => row.contender === contender && row.settings.turnMode !== settings.turnMode);
	return hasModes ? `${contender.name}, ${settings.turnMode} mode` : contender.name;
}

export function overview(findings: Findings): string {
	const {recordings, words, pausesSeconds, hasTrueTurns} = findings;
	const seconds = sum(recordings.map(recording => recording.seconds));
	return [
		`${formatDuration(seconds)} of audio${recordings.length > 1 ? ` in ${recordings.length} recordings` : ''}`,
		counted(sum(words.map(list => list.length)), 'word'),
		counted(pausesSeconds.length, 'pause'),
		...(hasTrueTurns ? [counted(turnCountOf(findings), 'turn')] : []),
	].join(', ');
}

const trustFlags = ({turnSoundTrust, turnWordsTrust}: TrustFit['trust']) =>
	`--turn-sound-trust ${turnSoundTrust} --turn-words-trust ${turnWordsTrust}`;

export function headline({rows, advice, fit}: Findings): string {
	if (!advice) return 'No recommendation: no setting ended a turn. Give a longer recording, with pauses in it.';
	const {row, delay} = advice;
	const flags = [
		isThreshold(row)
			? `--eot-threshold ${triggerOf(row)}`
			: `--silence-trigger ${triggerOf(row)} --turn-mode ${row.settings.turnMode}`,
		row.settings.turnModel === 'none' && row.settings.turnMode === 'smart' && '--turn-model none',
		fit?.isAdvised && row.settings.turnMode === 'smart' && trustFlags(fit.trust),
		delay && `--max-delay ${delay.maxDelaySeconds}`,
		rows.some(({contender}) => contender !== row.contender) && `on ${row.contender.name}`,
	];
	return `Recommended: ${flags.filter(Boolean).join(' ')}`;
}

function certainty(findings: Findings, {row, rival, intervalSeconds: [from, to]}: Advice): string {
	const count = turnCountOf(findings);
	const turns = counted(count, findings.hasTrueTurns ? 'turn' : 'sentence');
	const interval =
		from < to
			? ` More turns could move the best ${isThreshold(row) ? 'threshold' : 'trigger'} anywhere from ${from} to ${shownValue(row, to)}.`
			: '';
	if (!rival)
		return count < enoughTurns
			? `No other setting that was tried came close, but ${turns} ${count === 1 ? 'is' : 'are'} too few to be sure.`
			: 'No other setting that was tried came close.';
	const nameOf = (named: TriggerRow) =>
		`${shownValue(named)}${isSameSeries(row, rival) ? '' : ` on ${seriesName(findings, named)}`}`;
	return count < plentyOfTurns
		? `There are too few turns to tell ${nameOf(row)} from ${nameOf(rival)}: only ${turns}.${interval}`
		: `Over ${turns}, ${nameOf(rival)} does about as well as ${nameOf(row)}.${interval}`;
}

function aboutDelay({delays}: Findings, delay: DelayRow): string {
	const own = delays.filter(({contender}) => contender === delay.contender);
	const share = percent(errorShareOf(delay), 1);
	const lead = `A max delay of ${delay.maxDelaySeconds} s, with a mean lag of ${delay.meanLagSeconds} s,`;
	const doubt = delay.words < enoughWords ? ` With only ${counted(delay.words, 'word')}, that is a rough guide.` : '';
	if (delay.against === 'reference')
		return `${lead} is the shortest safe one that reads about as well as any: ${share} word errors.${doubt}`;
	const shorter = own.at(-2);
	if (delay !== own.at(-1) || !shorter) return `${lead} changes ${share} of the most patient run's words.${doubt}`;
	const changed = percent(errorShareOf(shorter), 1);
	return `${lead} is the most patient. ${shorter.maxDelaySeconds} s changes ${changed} of its words; --reference would show if that is for the worse.${doubt}`;
}

function aboutEager({eagerRows, advice}: Findings): string[] {
	// Flux refuses an eager threshold above the other.
	const each = eagerRows
		.filter(row => !advice || !isThreshold(advice.row) || triggerOf(row) <= triggerOf(advice.row))
		.map(
			row => `at ${triggerOf(row)}, after ${row.meanWaitSeconds ?? '-'} s, with ${counted(row.cutOffs, 'false start')}`,
		);
	return each.length > 0 ? [`By estimate, an eager threshold would let a reply begin: ${each.join('; ')}.`] : [];
}

const trustInWords = (trust: number) =>
	trust === 0 ? 'no' : trust <= 0.5 ? 'little' : trust === 1 ? 'the usual' : 'more than the usual';

function aboutTrust({fit, hasSound, hasTrueTurns}: Findings): string[] {
	if (!hasSound || !hasTrueTurns) return [];
	if (!fit) return [`To fit smart mode to your callers, give at least ${leastRecordingsToFit} recordings with turns.`];
	const {trust, savedSeconds, chanceSeconds, isAdvised} = fit;
	const found = `In smart mode, the sound of these turns deserves ${trustInWords(trust.turnSoundTrust)} trust, and the words ${trustInWords(trust.turnWordsTrust)} trust: the best fit is ${trustFlags(trust)}.`;
	const scored = `On recordings left out of it, fitting ${savedSeconds < 0 ? 'lost' : 'saved'} ${Math.abs(savedSeconds)} s a turn against the default`;
	const verdict = isAdvised
		? `, where chance explains ${chanceSeconds} s. Smart mode’s figures here have the fit, so they flatter it. To keep it: livecap config set ${trustFlags(trust)}`
		: `. It must save over ${chanceSeconds} s to beat chance, so keep the default.`;
	return [`${found} ${scored}${verdict}`];
}

function labelDoubts({recordings}: Findings): string[] {
	const named = (isDoubtful: (turns: Span[], speech: Span[]) => boolean) => {
		const names = recordings.flatMap(({name, turns, speech, hasLabels}) =>
			hasLabels && turns && isDoubtful(turns, speech) ? name : [],
		);
		return names.slice(0, 3).join(', ') + (names.length > 3 ? ` and ${names.length - 3} more` : '');
	};

	const overlapping = named(turns =>
		turns.some(({start}, index) => start < (turns[index - 1]?.end ?? 0) - maxLabelErrorSeconds),
	);
	const sparse = named((turns, speech) => {
		let reached = 0;
		const apart = turns.map(({start, end}) => ({
			start: Math.max(start, reached),
			end: (reached = Math.max(end, reached)),
		}));
		return sum(speech.map(stretch => overlapSeconds(apart, stretch))) < secondsOf(speech) / 2;
	});
	return [
		overlapping &&
			`Turns overlap in the labels of ${overlapping}. Are they one speaker’s, with a start and an end each?`,
		sparse &&
			`The labels of ${sparse} miss over half of the speech. Are they for that recording and channel, and in seconds? Is another voice heard too?`,
	].filter(Boolean);
}

/** Signs that the labels or the reference do not go with the audio. */
export function doubts(findings: Findings): string[] {
	const {rows, delays} = findings;
	const plain = rows.find(
		row =>
			row.settings.turnMode === 'silence' && !isThreshold(row) && row.meanWaitSeconds !== null && triggerOf(row) >= 0.8,
	);
	// No setting can end a turn sooner after the speech than its own trigger.
	const lateSeconds = plain ? triggerOf(plain) - (plain.meanWaitSeconds ?? 0) : 0;
	return [
		...labelDoubts(findings),
		lateSeconds > maxLabelErrorSeconds &&
			`The true turns end about ${lateSeconds.toFixed(1)} s after the speech does, so the waits are too short. Check the labels.`,
		hasSuspectReference(delays) &&
			'Most words differ from the reference, so no max delay is advised. Check that it is of this recording and channel.',
	].filter(text => text !== false);
}

/** The explanation of the advice, as one string for each paragraph. */
export function reasons(findings: Findings): string[] {
	const {advice, hasTrueTurns} = findings;
	if (!advice) return labelDoubts(findings);
	const {row, plateauSeconds, cutOffShare, delay} = advice;
	const [from, to] = plateauSeconds;
	const result = hasTrueTurns
		? `It cut off ${row.cutOffTurns} of ${counted(turnCountOf(findings), 'turn')}${row.cutOffs > row.cutOffTurns ? `, ${row.cutOffs} times in all` : ''} (expect ${cutOffShare.map(share => percent(share)).join(' to ')})` +
			`${row.missed > 0 ? ` and missed ${row.missed}` : ''}, at a mean wait of ${row.meanWaitSeconds} s.`
		: `It made ${counted(row.utterances, 'utterance')}, ${row.cutOffs || 'none'} of them ended in mid-sentence, at a mean wait of ${row.meanWaitSeconds} s.`;
	const plateau = to > from ? ` From ${from} to ${shownValue(row, to)} nothing changes but the wait.` : '';
	const plain = advice.plain
		? [
				`Smart mode is livecap’s own. Without it, use ${triggerOf(advice.plain.row)} s, which cut off ${counted(advice.plain.row.cutOffTurns, 'turn')} at a mean wait of ${advice.plain.row.meanWaitSeconds} s. More turns could move that from ${advice.plain.intervalSeconds.join(' to ')} s.`,
			]
		: [];
	const guess = 'Cut-offs are guessed from the punctuation. For real ones, give --other-channel or --turns.';
	return [
		...doubts(findings),
		result + plateau,
		certainty(findings, advice),
		...(isThreshold(row) && !row.isMeasured
			? [`That is an estimate. To measure it, add --eot-threshold ${triggerOf(row)}.`]
			: []),
		...plain,
		...aboutEager(findings),
		...aboutTrust(findings),
		...(delay ? [aboutDelay(findings, delay)] : []),
		...(hasTrueTurns ? [] : [guess]),
	];
}

export function triggerMethod({rows}: Findings): string {
	const isMeasured = rows.some(row => row.isMeasured);
	return [
		isMeasured
			? 'Measured in real time, from the end of speech to the event’s arrival.'
			: 'Worked out from one reading by the local model. A provider’s own lag comes on top.',
		isMeasured &&
			rows.some(row => !row.isMeasured) &&
			'Rows marked ~ are estimates, from Flux’s confidence in the run with the highest threshold.',
		rows.some(({cutOffs, cutOffTurns}) => cutOffs > cutOffTurns) && 'A turn that is cut off twice counts twice here.',
	]
		.filter(Boolean)
		.join(' ');
}

/** A row's setting as a table or a chart shows it. */
export const rowLabel = (row: TriggerRow): string =>
	`${isThreshold(row) && !row.isMeasured ? '~' : ''}${shownValue(row)}`;

export function delayMethod({delays: [first]}: Findings): string {
	if (!first) return '';
	const against =
		first.against === 'reference' ? 'the reference' : 'the most patient run, not the truth (give --reference for that)';
	const clock = first.isMeasured ? '' : ' The lag leaves out the model’s own time.';
	return `On ${formatDuration(first.audioSeconds)} of audio. Errors are against ${against}.${clock} Erasure is the words taken back from partials, for each final word.`;
}
