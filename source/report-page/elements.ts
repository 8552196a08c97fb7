type Child = Node | string;

/** Strings go in as text, never as markup, since they come from transcripts and file names. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
	tag: Tag,
	attributes: Record<string, string>,
	...children: Child[]
): HTMLElementTagNameMap[Tag] {
	const made = document.createElement(tag);
	for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
	made.append(...children);
	return made;
}

export const note = (text: string): HTMLElement => element('p', {class: 'note'}, text);

/** Adds a section to the end of the page. A chart can measure itself only once it is there. */
export function addSection(title: string, ...children: Child[]): HTMLElement {
	const section = element('section', {}, element('h2', {}, title), ...children);
	document.querySelector('main')?.append(section);
	return section;
}

export function selector(
	label: string,
	options: string[],
	selected: number,
	onChange: (index: number) => void,
): HTMLElement {
	const select = element('select', {}, ...options.map(text => element('option', {}, text)));
	select.selectedIndex = selected;
	select.addEventListener('change', () => onChange(select.selectedIndex));
	return element('label', {}, `${label} `, select);
}

/** A chart's figures, for a screen reader or for anyone who wants them exact. */
export function figuresTable(
	title: string,
	headings: string[],
	rows: Array<Array<string | number | null>>,
): HTMLElement {
	const head = element('tr', {}, ...headings.map(text => element('th', {scope: 'col'}, text)));
	const body = rows.map(row => element('tr', {}, ...row.map(value => element('td', {}, String(value ?? '-')))));
	const table = element('table', {}, element('thead', {}, head), element('tbody', {}, ...body));
	const scroller = element('div', {class: 'scroller', tabindex: '0', role: 'group', 'aria-label': title}, table);
	return element('details', {}, element('summary', {}, title), scroller);
}

export function clockTime(seconds: number): string {
	const two = (value: number) => String(Math.floor(value)).padStart(2, '0');
	return `${seconds >= 3600 ? `${Math.floor(seconds / 3600)}:` : ''}${two((seconds / 60) % 60)}:${two(seconds % 60)}`;
}
