export const identity = {name: 'speechmatics', label: 'Speechmatics', keyVariable: 'SPEECHMATICS_API_KEY'} as const;
