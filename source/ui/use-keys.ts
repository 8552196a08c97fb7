import {useInput, type Key} from 'ink';
import {createContext, useCallback, useContext, useLayoutEffect, useRef, useState} from 'react';
import {clamp} from '../common/numbers.js';

const namedKeys: Array<[keyof Key, string]> = [
	['upArrow', 'up'],
	['downArrow', 'down'],
	['leftArrow', 'left'],
	['rightArrow', 'right'],
	['pageUp', 'pageup'],
	['pageDown', 'pagedown'],
	['home', 'home'],
	['end', 'end'],
	['return', 'enter'],
	['escape', 'escape'],
	['tab', 'tab'],
	['backspace', 'backspace'],
	['delete', 'backspace'],
];

const controlKeys: Record<string, string> = {
	'\r': 'enter',
	'\n': 'enter',
	'\t': 'tab',
	'\u007F': 'backspace',
	'\u0003': 'ctrl-c',
};

type KeyListener = {current: (key: string) => void};

export const KeyListeners = createContext(new Set<KeyListener>());

/** Reads the keyboard for the whole console. Keys that a slow link delivers together are handed out one by one. */
export function useKeyboard(isPresent: boolean): Set<KeyListener> {
	const [listeners] = useState(() => new Set<KeyListener>());
	const handle = useCallback(
		(input: string, key: Key) => {
			const name = namedKeys.find(([flag]) => key[flag])?.[1] ?? (key.ctrl ? `ctrl-${input}` : undefined);
			const typed = key.meta ? [] : [...input].map(character => controlKeys[character] ?? character);
			for (const pressed of name ? [name] : typed) for (const listener of [...listeners]) listener.current(pressed);
		},
		[listeners],
	);
	useInput(handle, {isActive: isPresent});
	return listeners;
}

/** Calls back with a key's name, or the character typed. Unlike Ink's own hook, it listens as soon as it is drawn. */
export function useKeys(onKey: (key: string) => void, isActive = true): void {
	const listeners = useContext(KeyListeners);
	const latest = useRef(onKey);
	latest.current = onKey;
	useLayoutEffect(() => {
		if (isActive) listeners.add(latest);
		return () => void listeners.delete(latest);
	}, [listeners, isActive]);
}

/** State that a handler can read back at once, before React has drawn again. */
export function useLiveState<Value>(initial: Value): [{readonly current: Value}, (value: Value) => void] {
	const live = useRef(initial);
	const [, setDrawn] = useState(initial);
	return [live, value => setDrawn((live.current = value))];
}

export function scrollStep(key: string, pageRows: number): number {
	return {up: -1, down: 1, pageup: -pageRows, pagedown: pageRows, home: -Infinity, end: Infinity}[key] ?? 0;
}

/** A highlighted row among `count`, moved by the arrow and page keys. */
export function useCursor(count: number, initial = 0, isActive = true): ReturnType<typeof useLiveState<number>> {
	const [index, setIndex] = useLiveState(initial);
	const last = Math.max(0, count - 1);
	useKeys(key => {
		const step = scrollStep(key, 8);
		if (step) setIndex(clamp(Math.min(index.current, last) + step, 0, last));
	}, isActive);
	return [
		{
			get current() {
				return Math.min(index.current, last);
			},
		},
		setIndex,
	];
}
