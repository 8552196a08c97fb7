import {createHash} from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import {Readable} from 'node:stream';
import {pipeline} from 'node:stream/promises';
import {codeOf, fileProblem, LivecapError, messageOf} from '../../common/errors.js';
import {fetchByProxy} from '../../common/proxy.js';
import {Watchdog} from '../../common/watchdog.js';
import {folderFiles, pulledFolder} from './model-files.js';
import {unpackModel} from './unpack.js';

export type Pull = {
	name: string;
	url: string;
	sha256: string;
	expectedBytes: number;
	onProgress(stage: 'downloading' | 'unpacking', share: number): void;
};

const stallMs = 30_000;
const maxAttempts = 4;
// Upstream replaces archives, so the size can differ a little. A download of twice the size is not this model.
const maxSizeRatio = 2;

export const partialFile = (name: string): string => `${pulledFolder(name)}.download`;

const sizeOf = (file: string) => fs.statSync(file, {throwIfNoEntry: false})?.size ?? 0;

/** Downloads the archive into `file`, resuming after any bytes that it already holds. */
async function downloadRest(pull: Pull, file: string): Promise<void> {
	const {url, expectedBytes} = pull;
	const aborter = new AbortController();
	const watchdog = new Watchdog(stallMs, () => aborter.abort(new Error('the server stopped sending')));
	try {
		const response = await fetchByProxy(url, {
			headers: sizeOf(file) ? {Range: `bytes=${sizeOf(file)}-`} : {},
			signal: aborter.signal,
		});
		if (response.status === 416) return;
		if (!response.ok || !response.body) {
			throw new LivecapError(
				`${url} answered HTTP ${response.status}. Try later, or download it elsewhere and use --model FOLDER.`,
			);
		}

		const isResumed = response.status === 206;
		let bytes = isResumed ? sizeOf(file) : 0;
		const totalBytes = bytes + Number(response.headers.get('content-length') ?? expectedBytes - bytes);
		async function* counted(chunks: AsyncIterable<Buffer>) {
			for await (const chunk of chunks) {
				watchdog.feed();
				bytes += chunk.length;
				if (bytes > maxSizeRatio * expectedBytes)
					throw new LivecapError(`${url} is far larger than this model. Check the address.`);
				pull.onProgress('downloading', Math.min(1, bytes / totalBytes));
				yield chunk;
			}
		}

		await pipeline(
			Readable.fromWeb(response.body),
			counted,
			fs.createWriteStream(file, {flags: isResumed ? 'a' : 'w'}),
		);
	} finally {
		watchdog.stop();
	}
}

async function download(pull: Pull, file: string): Promise<void> {
	for (let attempt = 1; ; attempt++) {
		const bytesBefore = sizeOf(file);
		try {
			return await downloadRest(pull, file);
		} catch (error) {
			if (error instanceof LivecapError || codeOf(error) === 'ENOSPC') throw error;
			if (attempt < maxAttempts && sizeOf(file) > bytesBefore) continue;
			throw new LivecapError(`The download stopped (${messageOf(error)}). Run the same command to resume it.`);
		}
	}
}

async function checkHash({name, sha256}: Pull, file: string): Promise<void> {
	const hash = createHash('sha256');
	await pipeline(fs.createReadStream(file), hash);
	const actual = hash.digest('hex');
	if (actual === sha256.toLowerCase()) return;
	throw new LivecapError(
		`The archive's SHA-256 is ${actual}, not ${sha256}, so it was not installed.\n` +
			`Upstream sometimes replaces an archive. If its checksum.txt lists the new hash, run: livecap models pull ${name} --sha256 ${actual}\n` +
			`Otherwise the download is damaged: run \`livecap models remove ${name}\` and pull again.`,
	);
}

/** Downloads, checks and unpacks a model. Its folder appears in one step, and only once it is whole. */
export async function pullModel(pull: Pull): Promise<void> {
	const folder = pulledFolder(pull.name);
	const archive = partialFile(pull.name);
	const scratch = `${folder}.unpacking`;
	try {
		fs.mkdirSync(path.dirname(folder), {recursive: true});
		await download(pull, archive);
		await checkHash(pull, archive);
		fs.rmSync(scratch, {recursive: true, force: true});
		await unpackModel(archive, scratch, share => pull.onProgress('unpacking', share));
		folderFiles(scratch, 'en');
		fs.renameSync(scratch, folder);
		fs.rmSync(archive);
	} catch (error) {
		if (fs.existsSync(scratch)) fs.rmSync(scratch, {recursive: true});
		if (error instanceof LivecapError) throw error;
		throw new LivecapError(`Cannot install ${pull.name} in ${path.dirname(folder)}: ${fileProblem(error)}.`);
	}
}
