import {isNumber, isObject, type JsonObject} from '../common/json.js';
import {dataPath} from '../common/paths.js';
import {findModel, providerNamed} from '../providers/catalog.js';
import type {ProviderName} from '../providers/settings.js';
import type {Notify} from '../text/text-file.js';
import {recordOf, Store} from './store.js';

/** Cost is added as time passes, so a new rate does not reprice the past. */
export type Total = {seconds: number; usd: number};

export type Usage = {totals: Record<string, Total>; usdPerHour: Record<string, number>};

const isTotal = (value: unknown): value is Total =>
	isObject(value) && isNumber(value['seconds']) && isNumber(value['usd']);

const check = (stored: JsonObject): Usage => ({
	totals: recordOf(stored, 'totals', isTotal),
	usdPerHour: recordOf(stored, 'usdPerHour', isNumber),
});

export const usageStore = (notify: Notify): Store<Usage> => new Store(dataPath('usage.json'), check, notify);

export function hourlyRate(usage: Usage, provider: ProviderName, model?: string): number {
	const declaration = providerNamed(provider);
	return usage.usdPerHour[provider] ?? findModel(declaration, model ?? declaration.models[0].name)?.usdPerHour ?? 0;
}

export const addTotals = (total: Total | undefined, more: Total): Total => ({
	seconds: (total?.seconds ?? 0) + more.seconds,
	usd: (total?.usd ?? 0) + more.usd,
});
