import {createHash} from 'node:crypto';
import fs from 'node:fs';
import {frameSeconds} from '../audio/frame.js';
import {round} from '../common/numbers.js';
import {packagePath} from '../common/paths.js';
import {providerNamed} from '../providers/catalog.js';
import {caveatTexts, snippetKinds, snippetOf} from '../settings/snippets.js';
import {middleOf, textOf, type Word} from '../text/words.js';
import {histogram} from '../turns/what-if.js';
import {isThreshold, triggerOf} from './advice.js';
import {clipUrl} from './clip.js';
import {errorShareOf} from './delay-rows.js';
import {delayMethod, headline, overview, reasons, rowLabel, seriesName, triggerMethod} from './explain.js';
import {advisedSettings, type Findings} from './findings.js';
import type {ReportCutOff, ReportData} from './report-data.js';

// The limit on the report's data. It leaves room for the script and styles, so the file stays under 20 MB.
const maxDataBytes = 19_000_000;
const pauseBins = {binSeconds: 0.1, count: 31};
const context = {wordsBefore: 12, wordsAfter: 6, secondsBefore: 2, secondsAfter: 1.2, maxPauseSeconds: 3};

/** The index of the first word that comes after this time. */
function wordIndexAt(words: readonly Word[], seconds: number): number {
	let [low, high] = [0, words.length];
	while (low < high) {
		const middle = (low + high) >> 1;
		if (middleOf(words[middle] as Word) < seconds) low = middle + 1;
		else high = middle;
	}

	return low;
}

/** One entry for each pause that any setting cut at. */
function cutOffsOf({recordings, rows, words}: Findings): ReportCutOff[] {
	return recordings.flatMap((_, recording) => {
		const heard = words[recording] ?? [];
		const byPause = new Map<number, ReportCutOff>();
		for (const [setting, {cutOffEnds}] of rows.entries()) {
			for (const {speechEnd, resumed = speechEnd} of cutOffEnds[recording] ?? []) {
				const split = wordIndexAt(heard, speechEnd + 0.1);
				const cutOff = byPause.get(speechEnd) ?? {
					recording,
					speechEnd,
					pause: round(resumed - speechEnd, 2),
					wordsBefore: textOf(heard.slice(Math.max(0, split - context.wordsBefore), split)),
					wordsAfter: textOf(heard.slice(split, split + context.wordsAfter)),
					settings: [],
				};
				cutOff.settings.push(setting);
				byPause.set(speechEnd, cutOff);
			}
		}

		return [...byPause.values()].sort((a, b) => a.speechEnd - b.speechEnd);
	});
}

/**
 * Adds a clip to each cut-off until the size limit is reached. The recommended setting's cut-offs come first, and then
 * those that the most settings share.
 */
function addAudio(data: ReportData, {recordings}: Findings): void {
	let bytes = Buffer.byteLength(JSON.stringify(data));
	const rank = ({settings}: ReportCutOff) => (settings.includes(data.recommended ?? -1) ? 1000 : 0) + settings.length;
	for (const cutOff of data.cutOffs.toSorted((a, b) => rank(b) - rank(a))) {
		const toSeconds = cutOff.speechEnd + Math.min(cutOff.pause, context.maxPauseSeconds) + context.secondsAfter;
		const samples = recordings[cutOff.recording]?.read(cutOff.speechEnd - context.secondsBefore, toSeconds);
		const audioUrl = samples?.length ? clipUrl(samples) : '';
		bytes += audioUrl.length;
		if (bytes > maxDataBytes) return;
		if (audioUrl) cutOff.audioUrl = audioUrl;
	}
}

function configsOf({advice}: Findings): ReportData['configs'] {
	if (!advice) return [];
	const {provider} = advice.row.settings;
	// Values tuned on one vendor say nothing of another, so only that vendor's config is shown. Values from the local
	// model are at least a place to start, so they are shown for every vendor.
	const vendors = snippetKinds.filter(kind => kind !== 'livecap' && ['local', kind].includes(provider));
	return ['livecap', ...vendors].map(kind => {
		const {text, caveats} = snippetOf(
			kind,
			advisedSettings(kind === 'livecap' || kind === provider ? advice : (advice.plain ?? advice)),
		);
		const label = kind === 'livecap' ? 'Command line' : providerNamed(kind).label;
		const untried = ['livecap', provider].includes(kind)
			? []
			: [`Not measured on ${label}. For that, add --provider ${kind}.`];
		return {title: label, text, caveats: [...untried, ...caveats.map(caveat => caveatTexts[caveat])]};
	});
}

function dataOf(findings: Findings): ReportData {
	const {rows, delays, recordings, advice, hasTrueTurns, pausesSeconds} = findings;
	const timesOf = (ends: ReadonlyArray<{at: number}> = []) => ends.map(({at}) => round(at, 2));
	return {
		headline: headline(findings),
		overview: overview(findings),
		reasons: reasons(findings),
		hasTrueTurns,
		triggerMethod: triggerMethod(findings),
		settings: rows.map(row => {
			const {meanWaitSeconds: meanWait, utterances, cutOffs, missed} = row;
			const trigger = isThreshold(row) ? undefined : triggerOf(row);
			return {series: seriesName(findings, row), label: rowLabel(row), trigger, meanWait, utterances, cutOffs, missed};
		}),
		recommended: advice && rows.indexOf(advice.row),
		delayMethod: delayMethod(findings),
		delays: delays.map(delay => ({
			series: delay.contender.name,
			maxDelay: delay.maxDelaySeconds,
			meanLag: delay.meanLagSeconds,
			errorPercent: round(100 * errorShareOf(delay), 1),
			erasure: delay.erasure,
			isAdvised: delay === advice?.delay,
		})),
		pauses: {
			binSeconds: pauseBins.binSeconds,
			counts: histogram(
				pausesSeconds.map(seconds => ({seconds})),
				pauseBins.binSeconds,
				pauseBins.count,
			),
		},
		frameSeconds,
		recordings: recordings.map(({name, seconds, peaks, turns = []}, index) => ({
			name,
			seconds,
			peaks: Buffer.from(peaks).toString('base64'),
			turns,
			ends: rows.map(row => timesOf(row.ends[index])),
			cutOffs: rows.map(row => timesOf(row.cutOffEnds[index])),
		})),
		cutOffs: cutOffsOf(findings),
		configs: configsOf(findings),
	};
}

/** One page that holds its own script, styles, data and audio. Its policy lets nothing else load or run. */
export function reportHtml(findings: Findings): string {
	const data = dataOf(findings);
	addAudio(data, findings);
	const [script = '', styles = ''] = ['main.js', 'report.css'].map(name =>
		fs.readFileSync(packagePath(`dist/report-page/${name}`), 'utf8'),
	);
	const hashOf = (text: string) => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
	return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; media-src data:; img-src data:; script-src ${hashOf(script)}; style-src ${hashOf(styles)}">
<title>livecap tuning report</title>
<style>${styles}</style>
</head>
<body>
<main>
<h1>livecap tuning report</h1>
<p class="caution"><strong>This file holds audio and words from your recordings.</strong> Share it only with those who may hear them.</p>
<noscript>The report is drawn by its own script. Allow JavaScript to see it; it uses no network.</noscript>
</main>
<script type="application/json" id="data">${JSON.stringify(data).replaceAll('<', '\\u003c')}</script>
<script>${script}</script>
</body>
</html>
`;
}
