import {defaultStreamName} from '../session/events.js';

/** Who is speaking, as far as it is known. A lone unnamed input has no label. */
export const labelOf = ({stream, speaker}: {stream: string; speaker?: string}): string =>
	[stream === defaultStreamName ? '' : stream, speaker].filter(Boolean).join(' ');
