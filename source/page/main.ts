import {showLines} from './captions.js';
import {startControls} from './controls.js';
import {follow} from './feed.js';
import {element, type State} from './state.js';
import {pageLanguage, wording} from './wording.js';

const overlayRows = 2;
const overlayLingerMs = 8000;

const root = document.documentElement;
const isOverlay = location.pathname.endsWith('/overlay');
const query = new URLSearchParams(location.search);
const picker = element<HTMLSelectElement>('language');
let state: State | undefined;
let isCutOff = false;
let hasShownText = false;
let staleTimer: number | undefined;

function offerLanguages({language, translation}: State): void {
	const codes = translation ? [language, translation.language] : [language];
	if (codes.join() === [...picker.options].map(({value}) => value).join()) return;
	const wanted = picker.value || query.get('lang');
	const nameOf = (code: string) => new Intl.DisplayNames(code, {type: 'language'}).of(code) ?? code;
	picker.replaceChildren(
		...codes.map(code => new Option(nameOf(code.split('_')[0] ?? code), code, false, code === wanted)),
	);
	picker.hidden = codes.length === 1;
}

/** Whole rows only. A phone held upright has room for many more than the projector, and uses it. */
function fitRows(wanted: number): void {
	const main = element('window').parentElement as HTMLElement;
	const roomPx = main.clientHeight - Number.parseFloat(getComputedStyle(main).paddingBottom);
	const fitting = Math.max(1, Math.floor(roomPx / Number.parseFloat(getComputedStyle(element('window')).lineHeight)));
	const limit = isOverlay ? Number(query.get('lines')) || overlayRows : innerHeight > innerWidth ? Infinity : wanted;
	root.style.setProperty('--rows', String(Math.min(fitting, limit)));
}

function statusText(): string {
	if (isCutOff) return isOverlay ? '' : wording.cutOff;
	if (state?.mode === 'rehearsal') return wording.rehearsal;
	return state?.mode === 'live' && !hasShownText && !isOverlay ? wording.waiting : '';
}

function render(): void {
	hasShownText ||= Boolean(state?.lines.length);
	const status = element('status');
	if (status.textContent !== statusText()) status.textContent = statusText();
	if (!state) return;

	for (const [name, value] of Object.entries(state.style)) {
		root.style.setProperty(`--${name}`, name === 'font' ? `'${value}'` : String(value));
	}

	offerLanguages(state);
	const shown = picker.selectedIndex === 1 && state.translation ? state.translation : state;
	for (const id of ['lines', 'spoken']) element(id).lang = shown.language.split('_')[0] ?? '';
	fitRows(Number(state.style['lines']));
	showLines(shown.lines);
}

root.lang = pageLanguage;
root.classList.toggle('overlay', isOverlay);
document.title = wording.title;
element('heading').textContent = wording.title;
startControls(render);
follow(
	next => {
		state = next;
		isCutOff = false;
		render();
		// Over a picture, the last words must not hang there through a long silence.
		document.body.classList.remove('stale');
		clearTimeout(staleTimer);
		if (next.mode === 'live') staleTimer = setTimeout(() => document.body.classList.add('stale'), overlayLingerMs);
	},
	() => {
		isCutOff = true;
		render();
	},
);
