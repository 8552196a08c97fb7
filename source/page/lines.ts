import type {Change, Line} from './state.js';

/** The lines that this page has been sent, in order. */
export class Lines {
	all: Line[] = [];
	readonly #expired = new Set<number>();

	take({isOpening, state, lines = [], gone = [], expired = []}: Change): void {
		if (isOpening) {
			this.all = lines;
			this.#expired.clear();
			return;
		}

		for (const id of expired) this.#expired.add(id);
		if (state && state.mode !== 'live') this.dropExpired();
		const goneIds = new Set(gone);
		this.all = this.all.filter(({id}) => !goneIds.has(id));
		for (const line of lines) {
			const index = this.#indexOf(line.after ?? line.id);
			if (line.after === undefined) this.all[index] = line;
			else this.all.splice(line.after === null ? this.#expired.size : index + 1, 0, line);
		}
	}

	dropExpired(): void {
		if (this.#expired.size > 0) this.all = this.all.filter(({id}) => !this.#expired.has(id));
		this.#expired.clear();
	}

	/** Most changes are to the last lines. */
	#indexOf(id: number): number {
		let index = this.all.length - 1;
		while (index >= 0 && this.all[index]?.id !== id) index--;
		return index;
	}
}
