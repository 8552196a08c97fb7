import fs from 'node:fs';
import {UsageError} from '../common/errors.js';
import {isInstalled, pulledFolder} from '../providers/local/model-files.js';
import {localModels, type LocalModel} from '../providers/local/model-list.js';
import {choose, parseArguments, type Flags} from './arguments.js';
import {jsonFlag} from './shared-flags.js';
import {print, printJson, printNotice, printTable} from './terminal.js';

const upstream = 'https://github.com/k2-fsa/sherpa-onnx/releases/download/asr-models';

const modelFlags = {
	...jsonFlag,
	from: {type: 'text', value: 'URL', help: 'Pull from this mirror of the archive'},
	sha256: {type: 'text', value: 'HASH', help: 'Expect this hash, when upstream has replaced it'},
} as const satisfies Flags;

const about = `Manages local models. Use one with --model NAME.

  list
  pull NAME                 Download it; run again to resume
  remove NAME`;

const megabytes = (bytes: number) => `${Math.round(bytes / 1e6)} MB`;

function list(asJson: boolean): void {
	const models = localModels.map(({name, languages, licence, archive}) => {
		const state = archive ? (isInstalled(name) ? 'installed' : 'available') : 'bundled';
		return {name, state, downloadBytes: archive?.bytes ?? 0, licence, languages};
	});
	if (asJson) return printJson(models);
	const rows = models.map(({name, state, downloadBytes, licence, languages}) => [
		name,
		state,
		downloadBytes ? megabytes(downloadBytes) : '',
		licence,
		languages.length > 1 ? `en, fr and ${languages.length - 2} more` : languages.join(''),
	]);
	printTable([['MODEL', 'STATE', 'DOWNLOAD', 'LICENCE', 'LANGUAGES'], ...rows]);
}

async function pull(
	{name, licence, archive}: Required<LocalModel>,
	from?: string,
	sha256 = archive.sha256,
): Promise<void> {
	if (isInstalled(name)) return print(`${name} is already installed. Use it with --model ${name}.`);
	if (!/^[\da-f]{64}$/i.test(sha256)) throw new UsageError('--sha256 takes 64 hexadecimal digits.');
	const url = from ?? `${upstream}/sherpa-onnx-${archive.name}.tar.bz2`;
	if (!/^https?:\/\//.test(url))
		throw new UsageError('--from takes an http:// or https:// address. For a folder, use --model FOLDER.');
	printNotice({message: `Pulling ${name}: ${megabytes(archive.bytes)}, licence ${licence}.`});

	const isInPlace = process.stderr.isTTY;
	let shown = '';
	function onProgress(stage: string, share: number) {
		const line = `${stage} ${isInPlace ? Math.floor(share * 100) : 10 * Math.floor(share * 10)}%`;
		if (line !== shown) process.stderr.write(isInPlace ? `\r\u001B[K${line}\r` : `${line}\n`);
		shown = line;
	}

	const {pullModel} = await import('../providers/local/pull.js');
	await pullModel({name, url, sha256, expectedBytes: archive.bytes, onProgress});
	print(`Installed ${name}. Use it with --model ${name}.`);
}

async function remove(name: string): Promise<void> {
	const {partialFile} = await import('../providers/local/pull.js');
	const present = [pulledFolder(name), partialFile(name)].filter(file => fs.existsSync(file));
	for (const file of present) fs.rmSync(file, {recursive: true});
	print(present.length > 0 ? `Removed ${name}.` : `${name} is not installed.`);
}

export async function run(argv: string[]): Promise<void> {
	const {flags, words} = parseArguments(argv, {
		usage: 'models [list|pull|remove]',
		about,
		flags: modelFlags,
		maxWords: 2,
	});
	const action = choose('The action', words[0] ?? 'list', ['list', 'pull', 'remove']);
	if (action === 'list') return list(flags.json ?? false);
	const name = choose(
		'The model',
		words[1],
		localModels.map(model => model.name),
	);
	const model = localModels.find(candidate => candidate.name === name);
	if (!model?.archive) throw new UsageError(`${name} comes with livecap, so there is nothing to ${action}.`);
	await (action === 'pull' ? pull(model as Required<LocalModel>, flags.from, flags.sha256) : remove(name));
}
