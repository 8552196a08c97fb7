import {createContext, useContext} from 'react';
import type {ConsoleModel} from './model/console-model.js';
import type {Theme} from './screen/theme.js';
import type {Services} from './services.js';
import type {Wording} from './wording/english.js';

export type Surroundings = {
	model: ConsoleModel;
	services: Services;
	theme: Theme;
	wording: Wording;
	hasKeyboard: boolean;
	abort: () => void;
	/** Present when the session runs in another process. */
	detach?: () => void;
	onExport: (kind: string) => void;
};

export const SurroundingsContext = createContext<Surroundings | undefined>(undefined);

export function useSurroundings(): Surroundings {
	const surroundings = useContext(SurroundingsContext);
	if (!surroundings) throw new Error('A console component was drawn outside App');
	return surroundings;
}

export type Size = {width: number; height: number};

export type PanelProps = Size & {
	close: () => void;
	/** Hands a key on to the main screen. */
	forward: (key: string) => void;
};
