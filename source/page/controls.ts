import {element} from './state.js';
import {wording} from './wording.js';

const idleMs = 4000;
const zoomStep = 1.2;
const zoomLimits = {min: 0.5, max: 4};

/**
 * Stores the zoom if one is given, and returns the stored one. Some private windows refuse storage, and the zoom then
 * lasts until a reload.
 */
function remembered(zoom?: number): number {
	try {
		if (zoom) localStorage.setItem('livecap-zoom-1', String(zoom));
		return Number(localStorage.getItem('livecap-zoom-1')) || 1;
	} catch {
		return zoom ?? 1;
	}
}

function keepAwake(): void {
	// Browsers offer a wake lock only on HTTPS and localhost, and drop it whenever the page is hidden.
	if ('wakeLock' in navigator && !document.hidden) navigator.wakeLock.request('screen').catch(() => undefined);
}

/** What a reader can change for their own screen. */
export function startControls(onChange: () => void): void {
	let zoom = remembered();
	function zoomBy(factor: number) {
		zoom = remembered(Math.min(zoomLimits.max, Math.max(zoomLimits.min, zoom * factor)));
		document.documentElement.style.setProperty('--zoom', String(zoom));
		onChange();
	}

	for (const id of ['smaller', 'larger', 'language'] as const) {
		element(id).setAttribute('aria-label', `${element(id).textContent} ${wording[id]}`.trim());
	}

	element('smaller').addEventListener('click', () => zoomBy(1 / zoomStep));
	element('larger').addEventListener('click', () => zoomBy(zoomStep));
	zoomBy(1);

	const full = Object.assign(element('full'), {textContent: wording.full, hidden: !document.fullscreenEnabled});
	full.addEventListener('click', () => {
		void (document.fullscreenElement ? document.exitFullscreen() : document.documentElement.requestFullscreen());
	});

	let idleTimer: number | undefined;
	function wake() {
		document.body.classList.remove('idle');
		clearTimeout(idleTimer);
		idleTimer = setTimeout(() => document.body.classList.add('idle'), idleMs);
	}

	addEventListener('pointermove', wake);
	addEventListener('resize', onChange);
	document.addEventListener('visibilitychange', keepAwake);
	wake();
	keepAwake();
}
