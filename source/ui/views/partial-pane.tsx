import type {ReactElement} from 'react';
import {useSurroundings, type Size} from '../context.js';
import {accent, bold, rule, wrap} from '../screen/spans.js';
import {Rows} from './rows.js';

export function PartialPane({width, height}: Size): ReactElement {
	const {model, wording} = useSurroundings();
	const speaking = model.streams.filter(({partial}) => partial);
	const rowsEach = Math.max(1, Math.floor((height - 1) / speaking.length));
	const lines = speaking.flatMap(({name, partial}) => {
		const label = model.lane.transcript.names.labelOf({stream: name});
		return wrap([bold(label && `${label}: `), accent(partial.slice(-width * height))], width).slice(-rowsEach);
	});
	return <Rows width={width} height={height} lines={[rule([bold(wording.hearing)], width), ...lines]} />;
}
