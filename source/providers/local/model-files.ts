import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import {LivecapError, unreadable} from '../../common/errors.js';
import {dataPath, packagePath} from '../../common/paths.js';
import {matchLanguage} from '../languages.js';
import {bundledModel, localModels} from './model-list.js';

export type ModelFiles = {encoder: string; decoder: string; tokens: string} & (
	{family: 'moonshine'} | {family: 'whisper'; language: string} | {family: 'parakeet'; joiner: string}
);

export type ModelConfig = ModelFiles & {isBundled: boolean; threads: number};

// With more threads than this, the models gain little and the threads only get in each other's way.
const maxDefaultThreads = 8;

export const pulledFolder = (name: string): string => dataPath('models', name);

export const isInstalled = (name: string): boolean => name === bundledModel.name || fs.existsSync(pulledFolder(name));

export const installedModelFor = (language: string): string | undefined =>
	localModels.find(({name, languages}) => isInstalled(name) && matchLanguage(language, languages))?.name;

/** Tells the family from the file names in a sherpa-onnx model folder. */
export function folderFiles(folder: string, language: string): ModelFiles {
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

	const files = {encoder: need('encoder'), decoder: need('decoder'), tokens: need('tokens.txt', /tokens\.txt$/)};
	if (has(/joiner/)) return {...files, family: 'parakeet', joiner: need('joiner')};
	if (has(/^encoder_model/)) return {...files, family: 'moonshine'};
	if (has(/-encoder\./)) return {...files, family: 'whisper', language};
	throw new LivecapError(`${folder} has no joiner file. Unpack the model's whole archive there.`);
}

export function folderOf(model: string): string {
	if (model === bundledModel.name) return packagePath('assets/model');
	if (!localModels.some(({name}) => name === model)) return model;
	if (!isInstalled(model)) throw new LivecapError(`${model} is not on this machine. Run: livecap models pull ${model}`);
	return pulledFolder(model);
}

/** The bundled model is so small that a second thread costs more than it saves. */
export function modelConfig(model: string, language: string, threads?: number): ModelConfig {
	const isBundled = model === bundledModel.name;
	const usualThreads = isBundled ? 1 : Math.min(maxDefaultThreads, os.availableParallelism());
	return {...folderFiles(folderOf(model), language), isBundled, threads: threads ?? usualThreads};
}
