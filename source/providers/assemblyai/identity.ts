export const identity = {name: 'assemblyai', label: 'AssemblyAI', keyVariable: 'ASSEMBLYAI_API_KEY'} as const;
