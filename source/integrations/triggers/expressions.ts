import {tokensOf} from '../../text/phrases.js';
import type {Trigger} from './trigger-file.js';
import type {Hotkey} from './vtube-studio.js';

/** `angry_face` and `AngryFace` are both said "angry face". */
const spoken = (name: string) =>
	name
		.replaceAll(/(?<=\p{Ll})(?=\p{Lu})|[_\s]+/gu, ' ')
		.trim()
		.toLowerCase();

/** A phrase for each expression that no trigger uses yet. */
export function newExpressions(hotkeys: Hotkey[], triggers: Trigger[]): Array<{phrase: string; hotkey: string}> {
	const used = new Set(triggers.map(({hotkey}) => hotkey?.toLowerCase().replace(/\.exp3\.json$/, '')));
	return hotkeys.flatMap(({id, name, expression}) => {
		if (expression === undefined || tokensOf([name]).length === 0) return [];
		if ([id, name, expression].some(text => used.has(text.toLowerCase()))) return [];
		used.add(name.toLowerCase());
		return [{phrase: spoken(name), hotkey: name}];
	});
}
