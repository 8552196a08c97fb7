import {element, type Line} from './state.js';
import {labelOf} from './wording.js';

const recentLineCount = 14;
const maxEntries = 30;

const spoken = element('spoken');
let announced = new Map<number, string>();

/** Screen readers get each settled word once, and no partial. A recent line that has been corrected is read again whole. */
export function announce(lines: Line[]): void {
	const recent = lines.slice(-recentLineCount).filter(({isEarlier}) => !isEarlier);
	// A blank must hold for them too.
	if (!recent.some(({id}) => announced.has(id))) spoken.replaceChildren();
	// What has been corrected or deleted must not stay in the log either.
	const texts = new Map(lines.map(({id, text}) => [String(id), text]));
	for (const entry of spoken.querySelectorAll('p'))
		if (!texts.get(entry.dataset['id'] ?? '')?.startsWith(entry.dataset['text'] ?? '')) entry.remove();
	for (const line of recent) {
		const {id, text, language} = line;
		const before = announced.get(id) ?? '';
		const isMore = before !== '' && text.startsWith(before);
		const fresh = (isMore ? text.slice(before.length) : text).trim();
		if (!fresh) continue;
		const entry = document.createElement('p');
		// In cross-talk, another speaker's words can have come between.
		const goesOn = isMore && spoken.querySelector<HTMLElement>('p:last-child')?.dataset['id'] === String(id);
		entry.textContent = labelOf(line) && !goesOn ? `${labelOf(line)}: ${fresh}` : fresh;
		Object.assign(entry.dataset, {id, text});
		if (language) entry.lang = language;
		spoken.append(entry);
		if (spoken.childElementCount > maxEntries) spoken.firstElementChild?.remove();
	}

	announced = new Map(recent.map(({id, text}) => [id, text]));
}
