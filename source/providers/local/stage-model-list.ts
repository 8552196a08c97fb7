// The models that write no words, but serve a lane's stages beside any provider.
import fs from 'node:fs';
import path from 'node:path';
import {fileProblem, LivecapError} from '../../common/errors.js';
import type {Settings} from '../settings.js';
import {folderOf, isInstalled} from './model-files.js';
import type {Pullable} from './model-list.js';

/** `use` is the flag that puts it to work. */
export type StageModel = Pullable & {use: string};

export const smartTurn: StageModel = {
	name: 'smart-turn',
	licence: 'BSD-2-Clause',
	use: '--turn-mode smart',
	files: [
		{
			url: 'https://huggingface.co/pipecat-ai/smart-turn-v3/resolve/f766f81d3cfdf7737ac64aad813d91bbfd56bf93/smart-turn-v3.2-cpu.onnx',
			bytes: 8_679_182,
			sha256: '2bb026316b14a660486a75b1733cd3fbab8c2fd0314dc9af7be49f8cca967e4f',
		},
	],
};

export const campplus: StageModel = {
	name: 'campplus',
	licence: 'Apache-2.0',
	use: '--speakers',
	files: [
		{
			// The misspelling is the publisher's.
			url: 'https://github.com/k2-fsa/sherpa-onnx/releases/download/speaker-recongition-models/3dspeaker_speech_campplus_sv_zh_en_16k-common_advanced.onnx',
			// The size is only roughly known. The hash decides.
			bytes: 28_300_000,
			sha256: 'aa3cfc16963a10586a9393f5035d6d6b57e98d358b347f80c2a30bf4f00ceba2',
		},
	],
};

export const stageModels: readonly StageModel[] = [smartTurn, campplus];

export const wantsTurnModel = ({turnMode, turnModel}: Settings): boolean =>
	turnMode === 'smart' && turnModel !== 'none';

/** Whether smart mode goes by the sound of a turn as well as its words. */
export const hearsTurns = (settings: Settings): boolean => wantsTurnModel(settings) && isInstalled(smartTurn.name);

/** The model's one file, whatever it is called. Throws if its folder does not have just one. */
export function stageModelFile({name}: StageModel): string {
	const folder = folderOf(name);
	let files;
	try {
		files = fs.readdirSync(folder).filter(file => /^[^.].*\.onnx$/i.test(file));
	} catch (error) {
		throw new LivecapError(`Cannot read ${folder}: ${fileProblem(error)}.`);
	}

	if (files.length === 1) return path.join(folder, files.join(''));
	throw new LivecapError(
		`${folder} should hold one .onnx file, and has ${files.length}. Remove it, and pull ${name} again.`,
	);
}
