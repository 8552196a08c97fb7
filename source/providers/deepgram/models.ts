import {modelLike} from '../cloud/unlisted.js';
import type {Model} from '../settings.js';

// The prices are what third parties report.
const nova: Model = {
	name: 'nova-3',
	languages: 'bg ca cs da de el en es et fi fr hi hu id it ja ko lt lv ms nl no pl pt ro ru sk sv tr uk vi'.split(' '),
	takesOtherLanguages: true,
	detectsLanguage: true,
	usdPerHour: 0.29,
	rateDate: '2026-08',
};
const flux: Model = {name: 'flux-general-en', languages: ['en'], usdPerHour: 0.46, rateDate: '2026-11'};
const fluxMulti: Model = {
	...flux,
	name: 'flux-general-multi',
	languages: 'de en es fr hi it ja nl pt ru'.split(' '),
	takesOtherLanguages: true,
	detectsLanguage: true,
	picksAmong: true,
	usdPerHour: 0.47,
};

export const models: readonly [Model, ...Model[]] = [nova, flux, fluxMulti];

export const multilingualNovaUsdPerHour = 0.06;

export const isFlux = (model: string): boolean => /^flux/i.test(model);

/** The listed model that an unlisted one is taken to be like. */
export const likenessOf = (name: string): Model => (isFlux(name) ? fluxMulti : nova);

const shortNames = new Map(Object.entries({nova, flux}));

export const findModel = (name: string): Model | undefined =>
	shortNames.get(name.toLowerCase()) ?? modelLike(likenessOf(name), name);
