import {useState, type ReactElement} from 'react';
import {messageOf} from '../../common/errors.js';
import type {Size} from '../context.js';
import {accent, bad, bold, dim, plain, rule, textWidth, wrap, type Line} from '../screen/spans.js';
import {useKeys, useLiveState} from '../use-keys.js';
import {Rows} from '../views/rows.js';

type Props = Size & {
	title: string;
	isSecret?: boolean;
	busyText?: string;
	/** Text to type over: the first letter replaces it, and Backspace edits it. It can then be left empty. */
	initial?: string;
	/** Shown under the text. */
	below?: Line[];
	/** If it throws, the message is shown and the user can try again. */
	submit: (text: string) => Promise<void> | void;
};

const maxLength = 4096;

export function Prompt({
	title,
	isSecret,
	busyText = '',
	initial,
	below = [],
	submit,
	width,
	height,
}: Props): ReactElement {
	const [text, setText] = useLiveState(initial ?? '');
	const [isTouched, setTouched] = useLiveState(false);
	const [isBusy, setBusy] = useLiveState(false);
	const [problem, setProblem] = useState('');

	async function confirm() {
		setBusy(true);
		try {
			await submit(text.current);
		} catch (error) {
			setProblem(messageOf(error));
			if (isSecret) setText('');
		}

		setBusy(false);
	}

	useKeys(key => {
		if (isBusy.current) return;
		if (key === 'enter' && (initial !== undefined || text.current.trim())) void confirm();
		else if (key === 'backspace') setText([...text.current].slice(0, -1).join(''));
		else if (key === 'ctrl-u') setText('');
		else if ([...key].length === 1 && text.current.length < maxLength)
			setText((isTouched.current ? text.current : '') + key);
		if (key === 'backspace' || [...key].length === 1) setTouched(true);
	});

	let shown = (isSecret ? '*'.repeat(text.current.length) : text.current).slice(-(width - 4));
	while (textWidth(shown) > width - 4) shown = [...shown].slice(1).join('');
	const outcome = wrap([isBusy.current ? dim(busyText) : bad(problem)], width);
	return (
		<Rows
			width={width}
			height={height}
			lines={[
				rule([bold(title)], width),
				[accent('› '), (isTouched.current ? plain : bold)(shown), accent('_')],
				...(below.length > 0 ? below : [[]]),
				...outcome,
			]}
		/>
	);
}
