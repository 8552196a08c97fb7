import type {Settings} from '../settings.js';

export const identity = {name: 'assemblyai', label: 'AssemblyAI', keyVariable: 'ASSEMBLYAI_API_KEY'} as const;

export const endpointOf = ({url, region = 'global'}: Settings): string =>
	url ?? `wss://streaming.${region === 'global' ? '' : `${region}.`}assemblyai.com/v3/ws`;
