import {element} from './state.js';
import {wording} from './wording.js';

const nearEndPx = 8;
// Nobody stands by a projector to bring it back after a stray turn of the wheel.
const unattendedMs = 30_000;

const view = element('window');
const button = element('to-live');

let isLive = true;
/** Where this script last put the view. A scroll event from any other place is the reader's. */
let ownTopPx = 0;
let ownSize = '';
let idleTimer: number | undefined;

export const isPersonal = (): boolean => innerHeight > innerWidth || matchMedia('(pointer: coarse)').matches;

const isAtEnd = () => view.scrollHeight - view.clientHeight - view.scrollTop < nearEndPx;

const sizeOf = () => [view.clientWidth, view.clientHeight, view.scrollHeight].join();

function scrollTo(topPx: number): void {
	// Setting it stops a flick of the finger, even to the same value.
	if (Math.abs(topPx - view.scrollTop) >= 0.5) view.scrollTop = topPx;
	[ownTopPx, ownSize] = [view.scrollTop, sizeOf()];
}

/** Whether the newest words are being followed. Ask just before changing the page: a scroll event comes a frame late. */
export function followsLive(): boolean {
	// Turning a phone moves the view too, and that is not the reader scrolling.
	if (Math.abs(view.scrollTop - ownTopPx) >= 1 && sizeOf() === ownSize) isLive = isAtEnd();
	[ownTopPx, ownSize] = [view.scrollTop, sizeOf()];
	return isLive;
}

/** Changes the page. Then it shows the newest words or, for a reader who has scrolled back, holds the text still. */
export function holdingPlace(rows: () => HTMLElement[], change: () => void): void {
	const {top, bottom} = view.getBoundingClientRect();
	const places = followsLive() ? [] : rows().map(row => ({row, box: row.getBoundingClientRect()}));
	const seen = places.filter(({box}) => box.bottom > top && box.top < bottom);
	change();
	const anchor = seen.find(({row}) => row.isConnected);
	if (anchor) scrollTo(view.scrollTop + anchor.row.getBoundingClientRect().top - anchor.box.top);
	isLive ||= !anchor || isAtEnd();
	if (isLive) scrollTo(view.scrollHeight);
	button.hidden = isLive;
}

export function startScrolling(onChange: () => void): void {
	function goLive() {
		scrollTo(view.scrollHeight);
		isLive = true;
		onChange();
	}

	button.textContent = wording.toLive;
	button.addEventListener('click', goLive);
	view.setAttribute('aria-label', wording.title);
	view.addEventListener('scroll', () => {
		if (followsLive() !== button.hidden) onChange();
		clearTimeout(idleTimer);
		if (!isLive && !isPersonal()) idleTimer = setTimeout(goLive, unattendedMs);
	});
}
