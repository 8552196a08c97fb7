import fs from 'node:fs';
import path from 'node:path';
import {setTimeout as sleep} from 'node:timers/promises';
import {codeOf} from './errors.js';

const retryMs = 20;
// Its holder needs a millisecond, so a lock that outlasts this many tries was left by a crash.
const maxTries = 150;

/** Runs synchronous work on a file while no other process does. */
export async function withLock(file: string, work: () => void): Promise<void> {
	const lock = `${file}.lock`;
	fs.mkdirSync(path.dirname(file), {recursive: true});
	for (let tries = 0; tries < maxTries; tries++) {
		try {
			fs.mkdirSync(lock);
			break;
		} catch (error) {
			if (codeOf(error) !== 'EEXIST') throw error;
			await sleep(retryMs);
		}
	}

	try {
		work();
	} finally {
		fs.rmSync(lock, {recursive: true, force: true});
	}
}
