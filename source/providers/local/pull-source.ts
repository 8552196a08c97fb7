// Where a pull gets its files, and where it keeps them until it is done.
import fs from 'node:fs';
import path from 'node:path';
import {UsageError} from '../../common/errors.js';
import {sum} from '../../common/numbers.js';
import {pulledFolder} from './model-files.js';
import {bytesOf, downloadsOf, type Download, type Pullable} from './model-list.js';

export type PullSource = {archive: Download} | {files: Download[]};

function mirrorAt(address: string, given: string, forFolder: string): URL {
	if (!/^https?:\/\//.test(address) || !URL.canParse(address))
		throw new UsageError(`${given} takes an http:// or https:// address. For a folder, use ${forFolder}.`);
	const mirror = new URL(address);
	if (mirror.username || mirror.password)
		throw new UsageError(`${given} cannot hold a user name or password. Use a mirror that needs none.`);
	return mirror;
}

/** The file of the same name in a mirror's folder. */
function inFolder(mirror: URL | undefined, download: Download): Download {
	if (!mirror) return download;
	const url = new URL(mirror);
	url.pathname = `${url.pathname.replace(/\/$/, '')}/${download.url.split('/').at(-1)}`;
	return {...download, url: url.href};
}

function mirrorOfEnvironment(): URL | undefined {
	const address = process.env['LIVECAP_MIRROR']?.trim();
	return address ? mirrorAt(address, 'LIVECAP_MIRROR', 'LIVECAP_MODELS') : undefined;
}

/** `from` names a folder, or a model's archive or only file, and overrides LIVECAP_MIRROR, which always names a folder. */
export function sourceOf({archive, files}: Pullable, from?: string, sha256?: string): PullSource {
	if (sha256 !== undefined && !/^[\da-f]{64}$/i.test(sha256))
		throw new UsageError('--sha256 takes 64 hexadecimal digits.');
	const named = from === undefined ? undefined : mirrorAt(from, '--from', '--model FOLDER');
	const mirror = named ?? mirrorOfEnvironment();
	const [only] = archive ? [] : (files ?? []);
	if (only) {
		const url = named?.pathname.endsWith('.onnx') ? named.href : inFolder(mirror, only).url;
		return {files: [{...only, url, sha256: sha256?.toLowerCase() ?? only.sha256}]};
	}

	const wantsArchive = !files || sha256 !== undefined || named?.pathname.endsWith('bz2');
	if (!archive || !wantsArchive) return {files: (files ?? []).map(file => inFolder(mirror, file))};
	return {archive: {...archive, url: named?.href ?? inFolder(mirror, archive).url, sha256: sha256 ?? archive.sha256}};
}

/** What a pull leaves beside the model's folder until it is done. A download is kept, to be resumed. */
export const leftOver = (name: string): Record<'archive' | 'files' | 'unpacked', string> => ({
	archive: `${pulledFolder(name)}.download`,
	files: `${pulledFolder(name)}.files`,
	unpacked: `${pulledFolder(name)}.unpacking`,
});

function sizeOf(file: string): number {
	try {
		return fs.statSync(file).size;
	} catch {
		return 0;
	}
}

/** How much of a model an unfinished pull has kept. */
export function keptShare(model: Pullable): number {
	const {archive, files} = leftOver(model.name);
	const kept = model.files?.map(({url}) => path.join(files, path.posix.basename(url))) ?? [archive];
	return Math.min(1, sum(kept.map(sizeOf)) / (bytesOf(downloadsOf(model)) || 1));
}
