import type {Voice} from '../../session/transcript/names.js';

/** `addedMs` is on the session's clock. A line `isEarlier` once a blank has taken it off the screens. */
export type Line = Voice & {
	id: number;
	start: number;
	addedMs: number;
	text: string;
	partial: string;
	language?: string;
	isMessage?: true;
	isEarlier?: true;
};

/** As many as the tallest screen shows. These are kept however old they are. */
export const recentLineCount = 14;

// Four hours of quick exchanges.
const maxLines = 10_000;

/** One language's lines, oldest first. */
export class LineList<Kept extends Line = Line> {
	all: Kept[] = [];
	/** The ids of lines that have been dropped for their age, and not by a correction. */
	readonly expired = new Set<number>();

	constructor(private readonly historyMs: number) {}

	/** Returns whether any line was dropped. */
	prune(nowMs: number): boolean {
		const isOld = (line: Kept, index: number) =>
			index < this.all.length - maxLines ||
			(nowMs - line.addedMs >= this.historyMs && (line.isEarlier ?? index < this.all.length - recentLineCount));
		const count = this.all.findIndex((line, index) => !isOld(line, index));
		const dropped = this.all.splice(0, count === -1 ? Infinity : count);
		for (const {id} of dropped) this.expired.add(id);
		for (const id of this.expired) if (this.expired.size <= maxLines || !this.expired.delete(id)) break;
		return dropped.length > 0;
	}

	/** Takes every line off the screens. Its settled words stay in the history. */
	cut(): void {
		this.all = this.all.filter(({text}) => text);
		for (const line of this.all) Object.assign(line, {partial: '', isEarlier: true});
	}
}
