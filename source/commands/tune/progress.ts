import type {Notify} from '../../text/text-file.js';
import {printNotice} from '../terminal.js';

const quietStartMs = 2000;
const betweenLinesMs = 5000;

/** Says on stderr how far the work is: in place on a terminal, or else in a line now and then. */
export class Progress {
	#quietUntilMs = performance.now() + quietStartMs;
	readonly #told = new Set<string>();
	#shownStep = '';
	#isShowing = false;

	/** Many runs give the same notice, which is printed once. */
	readonly notify: Notify = notice => {
		if (this.#told.has(notice.message)) return;
		this.#told.add(notice.message);
		this.clear();
		printNotice(notice);
	};

	show(doing: string, share: number): void {
		const step = `${doing} ${Math.floor(share * (process.stderr.isTTY ? 100 : 10))}`;
		if (step === this.#shownStep || performance.now() < this.#quietUntilMs) return;
		this.clear();
		this.#shownStep = step;
		this.#isShowing = Boolean(process.stderr.isTTY);
		if (!this.#isShowing) this.#quietUntilMs = performance.now() + betweenLinesMs;
		process.stderr.write(`livecap: ${doing}, ${Math.floor(100 * Math.min(1, share))}%${this.#isShowing ? '' : '\n'}`);
	}

	clear(): void {
		if (this.#isShowing) process.stderr.write('\r\u001B[K');
		this.#isShowing = false;
	}
}
