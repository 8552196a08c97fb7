import {sampleRateHz} from '../../audio/frame.js';
import type {JsonObject} from '../../common/json.js';
import {sum} from '../../common/numbers.js';
import {autoLanguage, languagesIn} from '../languages.js';
import {asksVendorLabels, ownTriggerSeconds, type Settings} from '../settings.js';
import {isFlux} from './models.js';

/** Nova's `endpointing` has been seen never to fire above this, which is also the least `utterance_end_ms`. */
export const maxEndpointingMs = 1000;

const maxTimeoutMs = 60_000;

/** The service counts with a tokeniser of its own, and rare names split into short pieces. */
export const estimatedTokens = (terms: readonly string[]): number =>
	sum(terms.flatMap(term => term.split(' ')).map(word => Math.ceil(Buffer.byteLength(word) / 3)));

/** In smart mode livecap ends the turns, so the model's own ends are off. */
export function thresholdsOf({turnMode, eotThreshold, eagerEotThreshold, eotTimeoutMs}: Settings): JsonObject {
	if (turnMode === 'smart') return {eot_threshold: 1, eot_timeout_ms: maxTimeoutMs};
	return {eot_threshold: eotThreshold, eager_eot_threshold: eagerEotThreshold, eot_timeout_ms: eotTimeoutMs};
}

function fluxParameters(settings: Settings): JsonObject {
	const {model, language} = settings;
	const takesHints = model !== 'flux-general-en' && language !== autoLanguage;
	return {...thresholdsOf(settings), language_hint: takesHints ? languagesIn(language) : undefined};
}

/** Noise can keep `endpointing` from firing, so `utterance_end_ms`, which goes by the words, stands behind it. */
function novaParameters(settings: Settings): JsonObject {
	const triggerMs = Math.round(1000 * ownTriggerSeconds(settings));
	const {language, locale} = settings;
	return {
		language: language === autoLanguage ? 'multi' : (locale ?? language),
		interim_results: true,
		punctuate: true,
		smart_format: true,
		endpointing: triggerMs > 0 && triggerMs <= maxEndpointingMs && triggerMs,
		utterance_end_ms: triggerMs > 0 ? Math.max(maxEndpointingMs, triggerMs) : undefined,
		diarize_model: asksVendorLabels(settings) ? 'latest' : undefined,
	};
}

/** The query, without the audio's format. A list is a parameter that is repeated. */
export function queryParameters(settings: Settings): JsonObject {
	const {model, vocabulary, vendorOptions} = settings;
	const own = isFlux(model) ? fluxParameters(settings) : novaParameters(settings);
	const all = {model, ...own, keyterm: vocabulary?.length ? vocabulary : undefined, ...vendorOptions};
	return Object.fromEntries(Object.entries(all).filter(([, value]) => value !== undefined && value !== null));
}

export function withParameters(endpoint: string, parameters: JsonObject): URL {
	const url = new URL(endpoint);
	for (const [name, value] of Object.entries({encoding: 'linear16', sample_rate: sampleRateHz, ...parameters})) {
		url.searchParams.delete(name);
		for (const item of value === undefined ? [] : [value as unknown].flat())
			url.searchParams.append(name, typeof item === 'string' ? item : JSON.stringify(item));
	}

	return url;
}
