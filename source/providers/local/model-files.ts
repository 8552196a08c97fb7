import fs from 'node:fs';
import path from 'node:path';
import {LivecapError, unreadable} from '../../common/errors.js';
import {dataPath, packagePath} from '../../common/paths.js';
import {matchLanguage} from '../languages.js';
import {bundledModel, localModels} from './model-list.js';

export type ModelConfig = Record<string, unknown>;

export const pulledFolder = (name: string): string => dataPath('models', name);

export const isInstalled = (name: string): boolean => name === bundledModel.name || fs.existsSync(pulledFolder(name));

export const installedModelFor = (language: string): string | undefined =>
	localModels.find(({name, languages}) => isInstalled(name) && matchLanguage(language, languages))?.name;

/** Tells the family from the file names in a sherpa-onnx model folder, and gives the recogniser's config. */
export function folderConfig(folder: string, language: string): ModelConfig {
	let names: string[];
	try {
		// The 8-bit file wins where an archive has both.
		names = fs.readdirSync(folder).sort((a, b) => Number(b.includes('int8')) - Number(a.includes('int8')));
	} catch (error) {
		throw unreadable(folder, error);
	}

	const has = (pattern: RegExp) => names.some(name => pattern.test(name));
	function need(what: string, pattern = new RegExp(`${what}.*\\.(onnx|ort)$`)): string {
		const name = names.find(candidate => pattern.test(candidate));
		if (name) return path.join(folder, name);
		throw new LivecapError(
			`${folder} has no ${what} file. Give the folder of a sherpa-onnx Moonshine, Parakeet or Whisper model.`,
		);
	}

	const encoder = need('encoder');
	const decoder = need('decoder');
	const tokens = need('tokens.txt', /tokens\.txt$/);
	if (has(/joiner/))
		return {tokens, modelType: 'nemo_transducer', transducer: {encoder, decoder, joiner: need('joiner')}};
	if (has(/^encoder_model/)) return {tokens, moonshine: {encoder, mergedDecoder: decoder}};
	if (has(/-encoder\./)) return {tokens, whisper: {encoder, decoder, language, task: 'transcribe'}};
	throw new LivecapError(`${folder} has no joiner file. Unpack the model's whole archive there.`);
}

export function modelConfig(model: string, language: string): ModelConfig {
	if (model === bundledModel.name) return folderConfig(packagePath('assets/model'), language);
	if (!localModels.some(({name}) => name === model)) return folderConfig(model, language);
	if (!isInstalled(model)) throw new LivecapError(`${model} is not on this machine. Run: livecap models pull ${model}`);
	return folderConfig(pulledFolder(model), language);
}
