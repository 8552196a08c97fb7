import {Box, Transform} from 'ink';
import {memo, type ReactElement} from 'react';
import {useSurroundings} from '../context.js';
import {clip, type Line} from '../screen/spans.js';
import {paint} from '../screen/theme.js';

// The text is passed through `Transform` around a constant, because Ink caches every string that it measures and never
// frees them, so changing text would leak memory.
const Row = memo(function Row({text}: {text: string}) {
	return <Transform transform={() => text}>.</Transform>;
});

/** Exactly `height` rows, none wider than `width`. */
export function Rows({
	lines,
	width,
	height = lines.length,
}: {
	lines: Line[];
	width: number;
	height?: number;
}): ReactElement {
	const {theme} = useSurroundings();
	return (
		<Box flexDirection="column" flexShrink={0} height={height}>
			{lines.slice(0, height).map((line, index) => (
				<Row key={index} text={paint(clip(line, width), theme)} />
			))}
		</Box>
	);
}
