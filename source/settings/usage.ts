import {isNumber, isObject, type JsonObject} from '../common/json.js';
import {dataPath} from '../common/paths.js';
import {listUsdPerHour} from '../providers/catalog.js';
import type {Settings} from '../providers/settings.js';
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

/** A rate that the user has set is the whole price, add-ons included. */
export const hourlyRate = (usage: Usage, settings: Settings): number =>
	usage.usdPerHour[settings.provider] ?? listUsdPerHour(settings);

export const addTotals = (total: Total | undefined, more: Total): Total => ({
	seconds: (total?.seconds ?? 0) + more.seconds,
	usd: (total?.usd ?? 0) + more.usd,
});
