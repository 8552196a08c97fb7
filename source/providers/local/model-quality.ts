// How good each listed model is, as far as anyone knows.
import {warning, type Notice} from '../../common/notice.js';
import {languagesIn} from '../languages.js';
import type {Settings} from '../settings.js';

/** What word errors are measured on. */
export const speechNames = {
	read: 'clean read English',
	talk: 'English conversation',
	french: 'read French',
	fleursEnglish: 'FLEURS English',
	fleursFrench: 'FLEURS French',
};

export type Speech = keyof typeof speechNames;

/** `ours` were measured with livecap, on files. `published` are from the model's card. */
type Quality = {hasBeenRun: boolean; source: 'ours' | 'published'; percents: Partial<Record<Speech, number>>};

const qualities = new Map<string, Quality>([
	['moonshine-tiny', {hasBeenRun: true, source: 'ours', percents: {read: 4.6, talk: 22}}],
	['moonshine-base', {hasBeenRun: true, source: 'ours', percents: {read: 3.9, talk: 21}}],
	['whisper-base', {hasBeenRun: true, source: 'ours', percents: {talk: 19, french: 30}}],
	['parakeet-v3', {hasBeenRun: false, source: 'published', percents: {fleursEnglish: 4.85, fleursFrench: 5.15}}],
	['nemotron-3.5', {hasBeenRun: false, source: 'published', percents: {fleursEnglish: 8, fleursFrench: 9.5}}],
]);

export type WordErrors = {speech: Speech; percent: number; source: Quality['source']};

/** Whether livecap's own tests have ever had this model's real weights. */
export const hasBeenRun = (model: string): boolean => qualities.get(model)?.hasBeenRun ?? false;

export function wordErrorsOf(model: string): WordErrors[] {
	const quality = qualities.get(model);
	if (!quality) return [];
	const {percents, source} = quality;
	return Object.entries(percents).map(([speech, percent]) => ({speech: speech as Speech, percent, source}));
}

export const isWeakInFrench = (model: string): boolean => model === 'whisper-base' || model === 'whisper-tiny';

/** Says how weak such a model is, and what to pull. `isAmongOthers` is for French in a list of languages. */
export function weakFrenchText(model: string, isAmongOthers = false): string {
	const percent = qualities.get('whisper-base')?.percents.french;
	const evidence = `${model === 'whisper-base' ? 'it' : 'even whisper-base'} gets ${percent}% of words wrong`;
	const cure = isAmongOthers
		? '`livecap models pull nemotron-3.5` and use --language auto, or pull whisper-small'
		: '`livecap models pull kroko-fr`, or parakeet-v3 on a fast machine';
	return `${model} is too weak to caption French: ${evidence}. Run ${cure}.`;
}

export function weakModelCautions({model, language}: Pick<Settings, 'model' | 'language'>): Notice[] {
	const languages = languagesIn(language);
	return isWeakInFrench(model) && languages.includes('fr')
		? [warning('weak_model', weakFrenchText(model, languages.length > 1))]
		: [];
}
