import {isFolder} from '../../common/paths.js';
import {bytesOf, downloadsOf} from '../../providers/local/model-list.js';
import {stageModels} from '../../providers/local/stage-model-list.js';
import {isInstalled, providedRoot} from '../../providers/local/model-files.js';
import {megabytesOf, modelInventory, type ModelEntry} from '../../providers/local/model-inventory.js';
import {families} from '../../providers/local/families.js';
import {speechNames, weakFrenchText} from '../../providers/local/model-quality.js';
import {print, printJson, printNotice, printTable} from '../terminal.js';
import {printWrapped} from './text.js';

const namedFirst = ['en', 'fr'];

function languagesText(languages: readonly string[]): string {
	if (languages.length <= 3) return languages.join(', ');
	const named = namedFirst.filter(code => languages.includes(code));
	return named.length > 0 ? `${named.join(', ')} and ${languages.length - named.length} more` : `${languages.length}`;
}

const rowOf = ({name, state, downloadBytes, licence, languages, hasBeenRun}: ModelEntry) => [
	name,
	state,
	downloadBytes ? `${megabytesOf(downloadBytes)} MB` : '',
	licence,
	languagesText(languages),
	hasBeenRun ? 'yes' : 'never',
];

function printWordErrors(models: readonly ModelEntry[]): void {
	const leadCells = Math.max(...models.map(({name}) => name.length)) + 2;
	print(`\n${'MODEL'.padEnd(leadCells)}WORD ERRORS`);
	for (const {name, wordErrors} of models) {
		const figures = wordErrors.map(({percent, speech}) => `${percent}% ${speechNames[speech]}`).join(', ');
		if (figures) printWrapped(`${wordErrors[0]?.source}: ${figures}`, name.padEnd(leadCells));
	}

	printWrapped('not known', 'the others'.padEnd(leadCells));
}

function printUnlisted(models: readonly ModelEntry[]): void {
	if (models.length > 0) print('\nAlso in LIVECAP_MODELS, with no licence or word errors known:');
	for (const {name, family, languages} of models)
		printWrapped(`${name}: ${families[family].label}, ${languagesText(languages) || 'languages not known'}`, '  ');
}

function printStageModels(): void {
	print('');
	printTable([
		['WITH ANY PROVIDER', 'STATE', 'DOWNLOAD', 'LICENCE', 'FOR'],
		...stageModels.map(model => [
			model.name,
			isInstalled(model.name) ? 'installed' : 'available',
			`${megabytesOf(bytesOf(downloadsOf(model)))} MB`,
			model.licence,
			model.use,
		]),
	]);
}

export function listModels(asJson: boolean): void {
	const root = providedRoot();
	if (root && !isFolder(root)) printNotice({message: `LIVECAP_MODELS (${root}) is not a folder. Check the path.`});
	const models = modelInventory();
	if (asJson) return printJson(models);
	const listed = models.filter(model => model.listed);
	printTable([['MODEL', 'STATE', 'DOWNLOAD', 'LICENCE', 'LANGUAGES', 'RUN'], ...listed.map(rowOf)]);
	printUnlisted(models.filter(model => !model.listed));
	printStageModels();
	printWordErrors(listed);
	print('');
	printWrapped(
		'RUN says whether livecap has ever been tested with the model itself. Ours are measured on files, and live captions have more errors. Compare only figures for the same speech.',
	);
	printWrapped(weakFrenchText('whisper-base'));
	printWrapped('`livecap models test NAME` says whether this machine keeps up with a model.');
}
