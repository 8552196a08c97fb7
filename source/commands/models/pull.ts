import {isInstalled, providedFolder} from '../../providers/local/model-files.js';
import {megabytesOf} from '../../providers/local/model-inventory.js';
import {bytesOf, type Pullable} from '../../providers/local/model-list.js';
import {sourceOf} from '../../providers/local/pull-source.js';
import {pullModel, removeModel} from '../../providers/local/pull.js';
import {stageModels} from '../../providers/local/stage-model-list.js';
import {print, printNotice} from '../terminal.js';
import {howToUse} from './text.js';

export async function pull(model: Pullable, from?: string, sha256?: string): Promise<void> {
	const {name, licence} = model;
	if (isInstalled(name)) return print(`${name} is already installed. ${howToUse(name)}`);
	const source = sourceOf(model, from, sha256);
	const megabytes = megabytesOf(bytesOf(Object.values(source).flat()));
	printNotice({message: `Pulling ${name}: ${megabytes} MB, licence ${licence}.`});

	const isInPlace = process.stderr.isTTY;
	let shown = '';
	function show(line: string) {
		if (line !== shown) process.stderr.write(isInPlace ? `\r\u001B[K${line}\r` : `${line}\n`);
		shown = line;
	}

	await pullModel({
		name,
		source,
		onProgress(step, share) {
			if (step === 'waiting') show('waiting for another livecap that is pulling it');
			else show(`${step} ${isInPlace ? Math.floor(share * 100) : 10 * Math.floor(share * 10)}%`);
		},
	});
	const stageModel = stageModels.find(candidate => candidate.name === name);
	if (stageModel) {
		await (await import('../../stage-models/trial.js')).answerMsOf(stageModel);
	} else if ('files' in source) {
		show('preparing');
		const {loadOnce} = await import('../../wiring/model-trial.js');
		(await loadOnce(name)).forEach(printNotice);
	}

	print(`Installed ${name}. ${howToUse(name)}`);
}

export function remove(name: string): void {
	const provided = providedFolder(name);
	if (removeModel(name)) print(`Removed ${name}.`);
	else if (!provided) print(`${name} is not installed.`);
	if (provided) print(`${name} is in LIVECAP_MODELS, which livecap never changes: ${provided}`);
}
