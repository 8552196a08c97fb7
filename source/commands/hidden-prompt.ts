import readline from 'node:readline/promises';
import {Writable} from 'node:stream';
import {LivecapError} from '../common/errors.js';
import {linesOf} from '../text/lines.js';

const maxSecretBytes = 8192;

/** Asks at the terminal without showing what is typed, or else takes the first line of stdin that holds anything. */
export async function readSecret(question: string, ifCancelled: string): Promise<string> {
	if (!process.stdin.isTTY) {
		for await (const line of linesOf(process.stdin, maxSecretBytes)) if (/\w/.test(line)) return line;
		return '';
	}

	const silent = new Writable({write: (_chunk, _encoding, done) => done()});
	const prompt = readline.createInterface({input: process.stdin, output: silent, terminal: true});
	process.stderr.write(`${question} (hidden): `);
	return new Promise<string>((resolve, reject) => {
		prompt.once('line', resolve).once('close', () => reject(new LivecapError(`Cancelled. ${ifCancelled}`)));
	}).finally(() => {
		prompt.close();
		process.stderr.write('\n');
	});
}
