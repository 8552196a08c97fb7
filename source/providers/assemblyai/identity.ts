import {routeOfKey, whyKeyIsWithheld} from '../cloud/key-route.js';
import type {Settings} from '../settings.js';

export const identity = {name: 'assemblyai', label: 'AssemblyAI', keyVariable: 'ASSEMBLYAI_API_KEY'} as const;

export const endpointOf = ({url, region = 'global'}: Settings): string =>
	url ?? `wss://streaming.${region === 'global' ? '' : `${region}.`}assemblyai.com/v3/ws`;

const routing = {...identity, domain: 'assemblyai.com'};

export const keyWithheld = (settings: Settings): string | undefined => whyKeyIsWithheld(routing, endpointOf(settings));

export const keyRoute = (settings: Settings): string | undefined => routeOfKey(routing, endpointOf(settings));
