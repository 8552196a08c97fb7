import readline from 'node:readline';
import {LivecapError, UsageError} from '../../common/errors.js';
import {formatDuration, sum} from '../../common/numbers.js';
import {providerNamed} from '../../providers/catalog.js';
import {endingText} from '../../settings/differences.js';
import {hourlyRate, usageStore} from '../../settings/usage.js';
import {parseSwitch} from '../../text/switch-words.js';
import {counted} from '../../tuning/explain.js';
import {secondsOf} from '../../tuning/plan.js';
import {tailSeconds, type Run} from '../../tuning/run.js';
import {expectedSeconds} from '../../tuning/schedule.js';
import {printNotice} from '../terminal.js';

const dollars = (usd: number) => (usd > 0 ? `about $${usd.toFixed(usd < 0.1 ? 3 : 2)}` : 'nothing');

function planLines(runs: readonly Run[]): string[] {
	const usage = usageStore(printNotice).read();
	const usdOf = (some: readonly Run[]) =>
		sum(some.map(({settings, seconds}) => (hourlyRate(usage, settings) * (seconds + tailSeconds)) / 3600));
	const byProvider = [...new Set(runs.map(({settings}) => settings.provider))].map(provider => {
		const own = runs.filter(({settings}) => settings.provider === provider);
		const pairs = new Set(
			own.map(({settings}) => `${endingText(settings).replace(/ s$/, '')}/${settings.maxDelaySeconds}`),
		);
		return (
			`  ${providerNamed(provider).label}: ${counted(own.length, 'run')}, ${formatDuration(secondsOf(own))} of audio, costing ${dollars(usdOf(own))}. ` +
			`Trigger/max delay, varied one at a time: ${[...pairs].join(', ')}`
		);
	});
	const total = `${counted(runs.length, 'run')} at the pace of speech will take about ${formatDuration(expectedSeconds(runs))}`;
	return [`${total}, and cost ${dollars(usdOf(runs))}.`, ...byProvider];
}

export const canAsk = (): boolean => process.stdin.isTTY && process.stderr.isTTY;

export async function ask(question: string): Promise<string> {
	const lines = readline.createInterface({input: process.stdin, output: process.stderr});
	return new Promise<string>(resolve => {
		lines.on('close', () => resolve('')).on('SIGINT', () => resolve(''));
		lines.question(question, resolve);
	}).finally(() => lines.close());
}

/** States the runs, their time and their cost, and throws unless the answer is yes. */
export async function getConsent(runs: readonly Run[], hasSaidYes: boolean): Promise<void> {
	for (const message of planLines(runs)) printNotice({message});
	if (hasSaidYes) return;
	if (!canAsk()) throw new UsageError('Nothing was run. Add --yes to go ahead.');
	const answer = (await ask('Go ahead? [y/N] ')).trim().toLowerCase();
	if (answer !== 'y' && parseSwitch(answer) !== true) throw new LivecapError('Nothing was run.');
}
