export type Line = {
	id: number;
	label: string;
	text: string;
	partial: string;
	language?: string;
	/** Picks its colour. */
	voice?: number;
	/** It is still being spoken. */
	isOpen?: true;
	isMessage?: true;
	/** From before the last blank, so only for a reader who scrolls back. */
	isEarlier?: true;
};

export type State = {
	mode: 'live' | 'blank' | 'rehearsal';
	trouble?: {kind: 'ended' | 'paused' | 'no_input' | 'silent' | 'no_service' | 'no_translation'; inputs?: string[]};
	style: Record<string, string | number>;
	colors: string[];
	/** The one that is spoken, and then the translations. */
	languages: string[];
	hasHistory: boolean;
};

/** What the server sends. The opening one has every line, and a later one only what has changed. */
export type Change = {
	isOpening?: true;
	state?: State;
	/** A new line has `after`, which is null for the first. */
	lines?: Array<Line & {after?: number | null}>;
	gone?: number[];
	/** Too old for the history. These can stay while someone is reading them. */
	expired?: number[];
};

export function element<Kind extends HTMLElement = HTMLElement>(id: string): Kind {
	return document.querySelector(`#${id}`) as Kind;
}
