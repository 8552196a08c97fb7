import {followsLive, holdingPlace} from './scrolling.js';
import {element, type Line} from './state.js';
import {labelOf} from './wording.js';

type Row = {node: HTMLParagraphElement; line: Line; look: string};

const rollMs = 220;

const view = element('window');
const container = element('lines');
const earlier = element('earlier');
const nameTag = element('speaker');
const reducedMotion = matchMedia('(prefers-reduced-motion: reduce)');
let rows = new Map<number, Row>();
let padded: HTMLElement | undefined;

function span(className: string, ...content: Array<string | Node>): HTMLSpanElement {
	const node = Object.assign(document.createElement('span'), {className});
	node.append(...content);
	return node;
}

const colorOf = ({voice}: Line, colors: string[]) => (voice === undefined ? '' : (colors[voice % colors.length] ?? ''));

/** `sharedRows` is this line's share of the screen in cross-talk, and otherwise 0. */
function draw(line: Line, showsLabel: boolean, color: string, sharedRows: number): Row {
	const look = [showsLabel, color, sharedRows].join();
	const before = rows.get(line.id);
	if (before?.line === line && before.look === look) return before;
	const node = before?.node ?? Object.assign(document.createElement('p'), {dir: 'auto'});
	if (line.language) node.lang = line.language;
	node.className = line.isMessage ? 'message' : sharedRows ? 'shared' : '';
	node.style.color = color;
	node.style.setProperty('--share', String(sharedRows));
	const partial = span('partial', line.partial);
	partial.setAttribute('aria-hidden', 'true');
	const words = [
		...(line.text ? [span('final', line.partial ? `${line.text} ` : line.text)] : []),
		...(line.partial ? [partial] : []),
	];
	const label = labelOf(line);
	node.replaceChildren(
		...(label && (showsLabel || sharedRows) ? [span('label', `${label}: `)] : []),
		...(sharedRows ? [span('tail', span('words', ...words))] : words),
	);
	return {node, line, look};
}

/** Moves only what is out of place, since the history is long. */
function place(parent: HTMLElement, nodes: HTMLElement[]): void {
	const wanted = new Set<Element>(nodes);
	for (const child of [...parent.children]) if (!wanted.has(child)) child.remove();
	let next = parent.firstElementChild;
	for (const node of nodes) {
		if (node === next) next = next.nextElementSibling;
		else parent.insertBefore(node, next);
	}
}

function drawAll(lines: Line[], colors: string[], rowCount: number): void {
	const openCount = lines.filter(({isOpen}) => isOpen).length;
	const share = openCount > 1 ? Math.max(1, Math.floor(rowCount / openCount)) : 0;
	const drawn = lines.map((line, index) => {
		const before = lines[index - 1];
		const isNewVoice =
			line.isMessage ?? (!before || labelOf(line) !== labelOf(before) || line.isEarlier !== before.isEarlier);
		return draw(line, isNewVoice, colorOf(line, colors), line.isOpen ? share : 0);
	});
	rows = new Map(drawn.map(row => [row.line.id, row]));
	place(
		earlier,
		drawn.flatMap(({line, node}) => (line.isEarlier ? node : [])),
	);
	place(
		container,
		drawn.flatMap(({line, node}) => (line.isEarlier ? [] : node)),
	);
}

/** When a long turn has pushed its speaker's name off the top, the name stands above the text. */
function keepNameInView(lines: Line[], colors: string[]): void {
	const last = lines.at(-1);
	const named = last && [...rows.values()].reverse().find(({node}) => node.querySelector('.label'));
	const labelTop = named?.node.querySelector('.label')?.getBoundingClientRect().bottom ?? Infinity;
	const slackPx = Number.parseFloat(getComputedStyle(view).lineHeight) / 2;
	const isOff = last && !last.isEarlier && followsLive() && labelTop < view.getBoundingClientRect().top + slackPx;
	nameTag.textContent = isOff ? labelOf(last) : '';
	nameTag.style.color = last ? colorOf(last, colors) : '';
}

const layoutKey = () => `${innerWidth} ${innerHeight} ${document.documentElement.style.cssText}`;

/** `restyle` applies whatever changes the size of the text, and returns how many rows there then are. */
export function showLines(lines: Line[], colors: string[], restyle: () => number): void {
	const settled = lines.slice(-8).find(({id, isEarlier}) => !isEarlier && rows.has(id));
	const anchor = followsLive() ? rows.get(settled?.id ?? Number.NaN)?.node : undefined;
	const anchorTop = anchor?.getBoundingClientRect().top ?? 0;
	const risePx = () => (anchor ? anchorTop - anchor.getBoundingClientRect().top : 0);
	const hold = (change: () => void) => holdingPlace(() => [...rows.values()].map(({node}) => node), change);
	hold(() => {
		drawAll(lines, colors, restyle());
		padded?.style.removeProperty('min-height');
	});
	// A partial that shrinks must not pull the settled lines back down. In cross-talk there are no rows to spare for that.
	const last = container.lastElementChild as HTMLElement | null;
	if (last && last.className !== 'shared' && risePx() < -1 && container.dataset['layout'] === layoutKey())
		hold(() => ((padded = last).style.minHeight = `${last.getBoundingClientRect().height - risePx()}px`));
	container.dataset['layout'] = layoutKey();
	keepNameInView(lines, colors);

	if (risePx() > 1 && !reducedMotion.matches) {
		const frames = [{transform: `translateY(${risePx()}px)`}, {transform: 'translateY(0)'}];
		container.animate(frames, {duration: rollMs, easing: 'ease-out', composite: 'add'});
	}
}
