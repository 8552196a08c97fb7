import {UsageError} from '../../common/errors.js';
import {downloadsOf, localModels} from '../../providers/local/model-list.js';
import {stageModels} from '../../providers/local/stage-model-list.js';
import {choose, parseArguments, type Flags} from '../arguments.js';
import {jsonFlag} from '../shared-flags.js';
import {listModels} from './list.js';

const modelFlags = {
	...jsonFlag,
	from: {type: 'text', value: 'URL', help: 'Pull from this mirror: the archive, or a folder of the files'},
	sha256: {type: 'text', value: 'HASH', help: 'Expect this hash, when upstream has replaced it'},
	threads: {type: 'number', value: 'N', min: 1, max: 64, isInteger: true, help: 'Test with this many threads'},
} as const satisfies Flags;

const about = `Manages local models. Use one with --model NAME.

  list
  pull NAME                 Download it; run again to resume
  test NAME|FOLDER          Say whether this machine keeps up with it
  remove NAME

LIVECAP_MIRROR is the address of a folder to pull the same files from.`;

export async function run(argv: string[]): Promise<void> {
	const {flags, words} = parseArguments(argv, {
		usage: 'models [list|pull|test|remove]',
		about,
		flags: modelFlags,
		maxWords: 2,
	});
	const action = choose('The action', words[0] ?? 'list', ['list', 'pull', 'test', 'remove']);
	if (action === 'list') return listModels(flags.json ?? false);
	if (action === 'test') {
		if (!words[1]) throw new UsageError('Name a model or a folder, as in `livecap models test moonshine-tiny`.');
		const stageModel = stageModels.find(({name}) => name === words[1]?.toLowerCase());
		if (stageModel) return (await import('./stage-trial.js')).testStageModel(stageModel);
		return (await import('./trial.js')).testModel(words[1], flags);
	}

	const models = [...localModels, ...stageModels];
	const name = choose(
		'The model',
		words[1],
		models.map(model => model.name),
	);
	const model = models.find(candidate => candidate.name === name);
	if (!model || downloadsOf(model).length === 0)
		throw new UsageError(`${name} comes with livecap, so there is nothing to ${action}.`);
	const {pull, remove} = await import('./pull.js');
	if (action === 'pull') await pull(model, flags.from, flags.sha256);
	else remove(name);
}
