import {LivecapError, UsageError} from '../common/errors.js';
import {isObject, isString} from '../common/json.js';
import {allControls} from '../providers/catalog.js';
import {settingNames} from '../providers/refusals.js';
import type {Request} from '../providers/wishes.js';
import {rawAdvice} from '../session/no-speech.js';
import {presetNamed} from '../settings/presets.js';
import {Corrections} from '../text/corrections.js';
import {Phrases, tokensOf} from '../text/phrases.js';
import {printable} from '../text/printable.js';
import type {TranscriberSettings} from './types.js';

const optionsByFlag = new Map<string, string>([
	...['provider', 'model', 'language', 'url', 'vocabulary', 'preset', 'replace', 'device', 'channel'].map(
		name => [name, name] as const,
	),
	...allControls.map(({flag, key}) => [flag, key] as const),
	['vendor-option', 'vendorOptions'],
]);

const formatAdvice = 'Check encoding, sampleRateHz and channels.';

/** livecap's messages are written for the command line. A program has options, so `--max-delay` becomes `maxDelaySeconds`. */
export const namingOptions = (message: string): string =>
	message
		.replace(rawAdvice.encoding, formatAdvice)
		.replace(rawAdvice.layout, formatAdvice)
		.replaceAll(/`[^`]*`|--([a-z-]+)(?:=(\w+))?/g, (whole, flag: string | undefined, value: string | undefined) => {
			const option = optionsByFlag.get(flag ?? '');
			return option ? option + (value ? `: '${value}'` : '') : whole;
		});

function reworded(error: unknown): unknown {
	return error instanceof LivecapError
		? Object.assign(error, {message: namingOptions(error.message), stack: namingOptions(error.stack ?? '')})
		: error;
}

/** Runs one of the library's calls, so that its errors name options. */
export function inOptions<Result>(call: () => Result): Result {
	try {
		const result = call();
		return result instanceof Promise
			? (result.catch((error: unknown) => Promise.reject(reworded(error) as Error)) as Result)
			: result;
	} catch (error) {
		throw reworded(error);
	}
}

function checkObject(call: string, options: unknown): asserts options is Record<string, unknown> {
	if (!isObject(options)) throw new UsageError(`${call} takes an object of options.`);
}

/** JavaScript callers have no types to catch a wrong argument. A kind that ends in `?` may be left out. */
export function checkOptions(call: string, options: unknown, kinds: Record<string, string>): void {
	checkObject(call, options);
	const unknown = Object.keys(options).find(name => !Object.hasOwn(kinds, name) && options[name] !== undefined);
	if (unknown)
		throw new UsageError(`${call} has no option "${unknown}". Choose from: ${Object.keys(kinds).join(', ')}.`);
	for (const [name, kind] of Object.entries(kinds)) {
		const value = options[name];
		if (typeof value === kind.replace('?', '') || (kind.endsWith('?') && (value === undefined || value === null)))
			continue;
		throw new UsageError(`${call} takes ${name} as a ${kind.replace('?', '')}.`);
	}
}

/** The settings' own names and values are checked where they are resolved. */
export function requestOf(call: string, options: TranscriberSettings): Request {
	checkObject(call, options);
	if ('translate' in options)
		throw new UsageError('The library does not translate. Use the command line’s `--translate`.');
	const {preset, ...changes} = options;
	const settings = settingNames.filter(name => name !== 'translate');
	const unknown = Object.entries(changes).find(
		([name, value]) => !settings.includes(name) && value !== undefined && value !== null,
	);
	const own = call.startsWith('create') ? ['apiKey', 'preset', 'replace'] : ['preset'];
	if (unknown)
		throw new UsageError(`There is no setting "${unknown[0]}". Choose from: ${[...own, ...settings].join(', ')}.`);
	if (preset === undefined) return changes;
	if (!isString(preset)) throw new UsageError(`${call} takes preset as a string.`);
	return {...changes, fromPreset: presetNamed(preset, {})};
}

export function correctionsOf(replace: unknown): Corrections {
	const problem = 'replace takes an object of heard words and what to write for each: a string, or null for a mask.';
	if (replace === undefined) return new Corrections();
	if (!isObject(replace) || replace instanceof Map) throw new UsageError(problem);
	const phrases = new Phrases<string | null>(true);
	for (const [heard, written] of Object.entries(replace)) {
		if (tokensOf([heard]).length === 0 || (written !== null && !isString(written))) throw new UsageError(problem);
		const previous = phrases.add(heard, written && printable(written).trim());
		if (previous !== undefined && previous !== written) throw new UsageError(`replace has "${heard}" twice. Keep one.`);
	}

	return new Corrections({phrases, hasDeletions: Object.values(replace).includes('')});
}
