import type {Settings} from '../settings.js';

export const identity = {name: 'speechmatics', label: 'Speechmatics', keyVariable: 'SPEECHMATICS_API_KEY'} as const;

export const endpointOf = ({url, region = 'eu'}: Settings): string => url ?? `wss://${region}.rt.speechmatics.com/v2`;
