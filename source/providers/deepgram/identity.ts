import {routeOfKey, whyKeyIsWithheld} from '../cloud/key-route.js';
import type {Settings} from '../settings.js';
import {isFlux} from './models.js';

export const identity = {name: 'deepgram', label: 'Deepgram', keyVariable: 'DEEPGRAM_API_KEY'} as const;

/** Nova and Flux have a path each, so one private address serves both. */
export function endpointOf({url, region, model}: Settings): string {
	const endpoint = new URL(url ?? `wss://api.${region === 'eu' ? 'eu.' : ''}deepgram.com`);
	endpoint.pathname = endpoint.pathname.replace(/^\/$|\/v[12]\/listen\/?$/, `/v${isFlux(model) ? 2 : 1}/listen`);
	return endpoint.href;
}

// WhisperLiveKit can ask for a token of its own, and is mostly run with no certificate.
const routing = {...identity, domain: 'deepgram.com', mayGoInClear: true} as const;

export const keyWithheld = (settings: Settings): string | undefined => whyKeyIsWithheld(routing, endpointOf(settings));

export const keyRoute = (settings: Settings): string | undefined => routeOfKey(routing, endpointOf(settings));
