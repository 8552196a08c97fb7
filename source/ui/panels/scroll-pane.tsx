import type {ReactElement} from 'react';
import {clamp} from '../../common/numbers.js';
import type {Size} from '../context.js';
import {bold, dim, rule, type Line} from '../screen/spans.js';
import {scrollStep, useKeys, useLiveState} from '../use-keys.js';
import {Rows} from '../views/rows.js';

type Props = Size & {title: string; aside?: Line; lines: Line[]; followsEnd?: boolean};

export function ScrollPane({title, aside = [], lines, followsEnd, width, height}: Props): ReactElement {
	const pageRows = height - 1;
	const lastTop = Math.max(0, lines.length - pageRows);
	const [wantedTop, setTop] = useLiveState(followsEnd ? Infinity : 0);
	useKeys(key => {
		const top = clamp(Math.min(wantedTop.current, lastTop) + scrollStep(key, pageRows), 0, lastTop);
		setTop(followsEnd && top === lastTop ? Infinity : top);
	});
	const top = Math.min(wantedTop.current, lastTop);
	const more = `${top > 0 ? '↑' : ''}${top < lastTop ? '↓' : ''}`;
	const heading = rule([bold(title)], width, more ? [...aside, dim(aside.length > 0 ? ` ${more}` : more)] : aside);
	return <Rows width={width} height={height} lines={[heading, ...lines.slice(top, top + pageRows)]} />;
}
