import fs from 'node:fs';
import path from 'node:path';
import {fileProblem, LivecapError} from '../../common/errors.js';
import {whileLocked} from '../../common/lock.js';
import {download, sha256Of} from './download.js';
import {identify} from './identify.js';
import {pulledFolder} from './model-files.js';
import {bytesOf, type Download} from './model-list.js';
import {removePrepared} from './onnx/prepared.js';
import {leftOver, type PullSource} from './pull-source.js';
import {stageModels} from './stage-model-list.js';
import {unpackModel} from './unpack.js';

export type Pull = {
	name: string;
	source: PullSource;
	/** `waiting` is for another process that is pulling the same model. */
	onProgress: (step: 'waiting' | 'downloading' | 'unpacking', share: number) => void;
};

/** Returns the folder that it has filled. */
async function pullArchive({name, onProgress}: Pull, wanted: Download): Promise<string> {
	const {archive, unpacked} = leftOver(name);
	await download(wanted, archive, bytes => onProgress('downloading', bytes / wanted.bytes));
	const actual = await sha256Of(archive);
	if (actual !== wanted.sha256.toLowerCase()) {
		throw new LivecapError(
			`The archive's SHA-256 is ${actual}, not ${wanted.sha256}, so it was not installed.\n` +
				`Upstream sometimes replaces an archive. If its checksum.txt lists the new hash, run: livecap models pull ${name} --sha256 ${actual}\n` +
				`Otherwise the download is damaged: run \`livecap models remove ${name}\` and pull again.`,
		);
	}

	fs.rmSync(unpacked, {recursive: true, force: true});
	await unpackModel(archive, unpacked, share => onProgress('unpacking', share));
	return unpacked;
}

async function pullFiles({name, onProgress}: Pull, files: readonly Download[]): Promise<string> {
	const folder = leftOver(name).files;
	const totalBytes = bytesOf(files);
	let doneBytes = 0;
	fs.mkdirSync(folder, {recursive: true});
	for (const wanted of files) {
		const file = path.join(folder, path.posix.basename(new URL(wanted.url).pathname));
		if (fs.statSync(file, {throwIfNoEntry: false})?.size !== wanted.bytes)
			await download(wanted, file, bytes => onProgress('downloading', (doneBytes + bytes) / totalBytes));
		doneBytes += wanted.bytes;
		const actual = await sha256Of(file);
		if (actual === wanted.sha256) continue;
		fs.rmSync(file);
		const trusting = files.length === 1 ? ` If you trust it, add --sha256 ${actual}` : '';
		throw new LivecapError(
			`${path.basename(file)} is not the publisher's file: its SHA-256 differs, so nothing was installed. Pull again, or check the mirror.${trusting}`,
		);
	}

	return folder;
}

/** Downloads and checks a model. Its folder appears in one step, and only once it is whole. */
export async function pullModel(pull: Pull): Promise<void> {
	const {name, source} = pull;
	const folder = pulledFolder(name);
	async function install() {
		if (fs.existsSync(folder)) return;
		try {
			const filled = await ('archive' in source ? pullArchive(pull, source.archive) : pullFiles(pull, source.files));
			if (!stageModels.some(model => model.name === name)) identify(filled);
			fs.renameSync(filled, folder);
			for (const file of Object.values(leftOver(name))) fs.rmSync(file, {recursive: true, force: true});
		} finally {
			fs.rmSync(leftOver(name).unpacked, {recursive: true, force: true});
		}
	}

	try {
		await whileLocked(folder, () => pull.onProgress('waiting', 0), install);
	} catch (error) {
		if (error instanceof LivecapError) throw error;
		throw new LivecapError(`Cannot install ${name} in ${path.dirname(folder)}: ${fileProblem(error)}.`);
	}
}

/** Removes a pulled model, its prepared copies and any download of it. Returns whether there was anything. */
export function removeModel(name: string): boolean {
	const folder = pulledFolder(name);
	for (const file of fs.existsSync(folder) ? fs.readdirSync(folder) : []) removePrepared(path.join(folder, file));
	const present = [folder, ...Object.values(leftOver(name))].filter(file => fs.existsSync(file));
	for (const file of present) fs.rmSync(file, {recursive: true});
	return present.length > 0;
}
