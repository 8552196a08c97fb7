// What readers are sent. `source/page/state.ts` has the same shapes, for the browser.
import type {CaptionLine} from '../captions/lines.js';
import type {FeedSource} from './feed.js';

/** A feed of whole states, each sent when it differs from the last. */
export function wholeStates(stateOf: () => unknown): FeedSource {
	let sent = '';
	return {
		opening: stateOf,
		change() {
			const [state, before] = [stateOf(), sent];
			sent = JSON.stringify(state);
			return sent === before ? undefined : state;
		},
	};
}

type Sources = {stateOf: () => unknown; linesOf: () => CaptionLine[]; hasExpired: (id: number) => boolean};

const unlessEmpty = <Item>(items: Item[]) => (items.length > 0 ? items : undefined);

/** A feed of only what has changed, so that a message does not grow with the history. A new line says which it is `after`. */
export function lineChanges({stateOf, linesOf, hasExpired}: Sources): FeedSource {
	const states = wholeStates(stateOf);
	let sent = new Map<number, CaptionLine>();
	return {
		opening: () => ({isOpening: true, state: stateOf(), lines: [...sent.values()]}),
		change() {
			const [before, all] = [sent, linesOf()];
			sent = new Map(all.map(line => [line.id, line]));
			const lines = all.flatMap((line, index) => {
				if (before.get(line.id) === line) return [];
				return before.has(line.id) ? line : {...line, after: all[index - 1]?.id ?? null};
			});
			const left = [...before.keys()].filter(id => !sent.has(id));
			const change = {
				state: states.change(),
				lines: unlessEmpty(lines),
				gone: unlessEmpty(left.filter(id => !hasExpired(id))),
				expired: unlessEmpty(left.filter(hasExpired)),
			};
			return Object.values(change).some(Boolean) ? change : undefined;
		},
	};
}
