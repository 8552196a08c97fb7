import {announce} from './announcer.js';
import {showLines} from './captions.js';
import {startControls} from './controls.js';
import {follow} from './feed.js';
import {Lines} from './lines.js';
import {followsLive, isPersonal, startScrolling} from './scrolling.js';
import {element, type Change, type State} from './state.js';
import {pageLanguage, wording} from './wording.js';

const overlayRows = 2;
const overlayLingerMs = 8000;
// The room that a speaker's name takes above the text, in rows.
const nameRows = 0.7;

const root = document.documentElement;
const isOverlay = location.pathname.endsWith('/overlay');
const query = new URLSearchParams(location.search);
const picker = element<HTMLSelectElement>('language');
const lines = new Lines();
let state: State | undefined;
let translation = query.get('lang')?.toLowerCase() ?? '';
let isCutOff = false;
let hasShownText = false;
let staleTimer: number | undefined;
let stopFollowing: (() => void) | undefined;

function offerLanguages({languages}: State): void {
	if (languages.join() === [...picker.options].map(({value}) => value).join()) return;
	const nameOf = (code: string) => new Intl.DisplayNames(code, {type: 'language'}).of(code) ?? code;
	picker.replaceChildren(...languages.map(code => new Option(nameOf(code.split('_')[0] ?? code), code)));
	picker.selectedIndex = Math.max(0, languages.lastIndexOf(translation));
	picker.hidden = languages.length === 1;
}

/** Whole rows only. A phone held upright has room for many more than the projector, and uses it. */
function fitRows(wanted: number): number {
	const main = element('window').parentElement as HTMLElement;
	const roomPx = main.clientHeight - Number.parseFloat(getComputedStyle(main).paddingBottom);
	const room = roomPx / Number.parseFloat(getComputedStyle(element('window')).lineHeight);
	const fitting = Math.max(1, Math.floor(room - (lines.all.at(-1)?.label ? nameRows : 0)));
	const limit = isOverlay ? Number(query.get('lines')) || overlayRows : innerHeight > innerWidth ? Infinity : wanted;
	root.style.setProperty('--rows', String(Math.min(fitting, limit)));
	return Math.min(fitting, limit);
}

function statusText(): string {
	const {mode, trouble} = state ?? {};
	if (mode === 'rehearsal' && !isCutOff) return wording.rehearsal;
	if (isOverlay) return '';
	if (trouble?.kind === 'ended') return wording.troubles.ended;
	if (isCutOff) return wording.cutOff;
	// A blank projector stays blank.
	if (mode === 'blank') return isPersonal() ? wording.troubles.paused : '';
	if (trouble) return trouble.inputs ? wording.lostInputs(trouble.inputs.join(', ')) : wording.troubles[trouble.kind];
	return mode === 'live' && !hasShownText ? wording.waiting : '';
}

function restyle(): number {
	const status = element('status');
	if (status.textContent !== statusText()) status.textContent = statusText();
	if (!state) return 1;
	for (const [name, value] of Object.entries(state.style)) {
		root.style.setProperty(`--${name}`, name === 'font' ? `'${value}'` : String(value));
	}

	root.classList.toggle('history', state.hasHistory);
	offerLanguages(state);
	for (const id of ['window', 'spoken']) element(id).lang = picker.value.split('_')[0] ?? '';
	return fitRows(Number(state.style['lines']));
}

function render(): void {
	hasShownText ||= lines.all.length > 0;
	if (followsLive()) lines.dropExpired();
	showLines(lines.all, state?.colors ?? [], restyle);
	announce(lines.all);
}

function take(change: Change): void {
	state = change.state ?? state;
	lines.take(change);
	isCutOff = false;
	render();
	// Over a picture, the last words must not hang there through a long silence, nor come back for a fix of an old line.
	const isNews = change.lines?.some(({id, isOpen}) => isOpen ?? id === lines.all.at(-1)?.id);
	if (!isNews && state?.mode === 'live') return;
	document.body.classList.remove('stale');
	clearTimeout(staleTimer);
	if (state?.mode === 'live') staleTimer = setTimeout(() => document.body.classList.add('stale'), overlayLingerMs);
}

function connect(): void {
	stopFollowing?.();
	const wanted = new URLSearchParams({...(translation && {translation}), ...(!isOverlay && {history: ''})});
	stopFollowing = follow(`changes?${wanted}`, take, () => {
		isCutOff = true;
		render();
	});
}

root.lang = pageLanguage;
root.classList.toggle('overlay', isOverlay);
document.title = wording.title;
element('heading').textContent = wording.title;
picker.addEventListener('change', () => {
	translation = picker.selectedIndex > 0 ? picker.value : '';
	// The choice is kept in the address, so that it lasts through a reload.
	if (translation) query.set('lang', translation);
	else query.delete('lang');
	history.replaceState(null, '', `?${query}`);
	connect();
});
startControls(render);
startScrolling(render);
document.fonts.addEventListener('loadingdone', render);
connect();
