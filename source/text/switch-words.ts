const words = new Map([
	...['true', 'yes', 'y', 'on', '1'].map(word => [word, true] as const),
	...['false', 'no', 'n', 'off', '0'].map(word => [word, false] as const),
]);

/** Undefined for anything but a plain yes or no. */
export const parseSwitch = (typed: string): boolean | undefined => words.get(typed.trim().toLowerCase());
