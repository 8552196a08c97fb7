import {EventEmitter} from 'node:events';
import fs from 'node:fs';
import {rowUpdate} from './row-update.js';

const enter = '\u001B[?1049h\u001B[?25l\u001B[?7l';
const leave = '\u001B[0m\u001B[?7h\u001B[?25h\u001B[?1049l';

/**
 * Stands in as Ink's stdout, takes whole frames, and writes only the rows that changed, each by its position.
 * Ink's own updates move the cursor relatively, so they go wrong on a resize and cannot skip a frame.
 */
export class Painter extends EventEmitter {
	#shown: string[] = [];
	#wanted: string[] = [];
	#isOpen = false;

	constructor(private readonly terminal: NodeJS.WriteStream) {
		super();
	}

	get columns(): number {
		return this.terminal.columns || 80;
	}

	get rows(): number {
		return this.terminal.rows || 24;
	}

	open(): void {
		this.#isOpen = true;
		this.terminal.write(enter);
		this.terminal.on('resize', this.redraw).on('drain', this.#flush);
		process.on('SIGCONT', this.redraw).prependListener('exit', this.#restoreNow);
	}

	close(): void {
		this.#isOpen = false;
		this.terminal.off('resize', this.redraw).off('drain', this.#flush);
		process.off('SIGCONT', this.redraw).off('exit', this.#restoreNow);
		this.terminal.write(leave);
	}

	write(frame: string, done?: () => void): boolean {
		if (frame.trim()) {
			this.#wanted = frame.split('\n');
			this.#flush();
		}

		done?.();
		return true;
	}

	/** OSC 52: the terminal sets the clipboard, so it works over SSH. */
	readonly copy = (text: string): void => {
		this.terminal.write(`\u001B]52;c;${Buffer.from(text).toString('base64')}\u0007`);
	};

	readonly redraw = (): void => {
		this.#shown = [];
		this.emit('resize');
		this.#flush();
	};

	/** On a stalled link, frames are skipped and the latest is drawn when it drains. */
	readonly #flush = (): void => {
		if (!this.#isOpen || this.terminal.writableNeedDrain) return;
		let output = '';
		for (let row = 0; row < this.rows; row++) {
			const line = this.#wanted[row] ?? '';
			output += rowUpdate(row, this.#shown[row], line);
			this.#shown[row] = line;
		}

		if (output) this.terminal.write(`\u001B[?2026h${output}\u001B[?2026l`);
	};

	readonly #restoreNow = (): void => {
		this.#isOpen = false;
		try {
			fs.writeSync(1, leave);
		} catch {
			// The terminal has gone.
		}
	};
}
