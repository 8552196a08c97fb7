import fs from 'node:fs';
import {pipeline} from 'node:stream/promises';
import {extract, type ReadEntry} from 'tar';
import unbzip2 from 'unbzip2-stream';
import {LivecapError} from '../../common/errors.js';

const maxUnpackedBytes = 4 * 1024 ** 3;
const maxEntries = 1000;

/** Takes only plain files from the archive's top folder: no link, no path that climbs out, no sample audio. */
export async function unpackModel(archive: string, folder: string, onProgress: (share: number) => void): Promise<void> {
	let bytes = 0;
	let entries = 0;
	const input = fs.createReadStream(archive);
	function isWanted(name: string, entry: ReadEntry | fs.Stats): boolean {
		bytes += entry.size;
		if (bytes <= maxUnpackedBytes && ++entries <= maxEntries)
			return 'type' in entry && entry.type === 'File' && /^\w[^/\\]*\/\w[\w.-]*$/.test(name);
		input.destroy(new LivecapError('The archive unpacks to more than any model should. It was not installed.'));
		return false;
	}

	fs.mkdirSync(folder);
	const totalBytes = fs.statSync(archive).size;
	const files = extract({cwd: folder, strip: 1, strict: true, preserveOwner: false, filter: isWanted});
	const written = new Promise((resolve, reject) => files.on('close', resolve).on('error', reject));
	const read = pipeline(input, unbzip2(), files as unknown as NodeJS.WritableStream);
	input.on('data', () => onProgress(input.bytesRead / totalBytes));
	await Promise.all([read, written]);
}
