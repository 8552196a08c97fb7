import {isNumber, isObject, isString, type JsonObject} from '../common/json.js';
import {dataPath} from '../common/paths.js';
import {printSize, unit, type KnownVoice} from '../speakers/voiceprint.js';
import type {Notify} from '../text/text-file.js';
import {Store} from './store.js';

/** `model` made the print, which means nothing to any other model. `seconds` is the speech that it was made from. */
export type StoredVoice = {name: string; model: string; seconds: number; addedAt: string; print: number[]};

function isVoice(value: unknown): value is StoredVoice {
	if (!isObject(value)) return false;
	const {name, model, seconds, addedAt, print} = value;
	const isPrint = Array.isArray(print) && print.length === printSize && print.every(isNumber) && print.some(Boolean);
	return isPrint && [name, model, addedAt].every(isString) && isNumber(seconds);
}

function check({voices = []}: JsonObject): {voices: StoredVoice[]} {
	if (Array.isArray(voices) && voices.every(isVoice)) return {voices: [...voices]};
	throw new Error('"voices" has the wrong form');
}

/** Voiceprints are personal data. Only `livecap voices` writes this file, and only its owner can read it. */
export const voiceStore = (notify: Notify): Store<{voices: StoredVoice[]}> =>
	new Store(dataPath('voices.json'), check, notify);

export const knownVoices = (voices: readonly StoredVoice[]): KnownVoice[] =>
	voices.map(({name, print}) => ({name, print: unit(Float32Array.from(print))}));
