import {failure, info, warning, type Notice} from '../../common/notice.js';
import {formatDuration, round} from '../../common/numbers.js';
import type {Gap} from './backlog.js';

const about = ({start, end}: Gap) => `from ${formatDuration(start)} to ${formatDuration(end)}`;
const spanning = (notice: Notice, {start, end}: Gap): Notice => ({...notice, start: round(start), end: round(end)});

export const gapNotice = (gap: Gap): Notice =>
	spanning(failure('gap', `The audio ${about(gap)} was not transcribed.`), gap);

export const untranslatedNotice = (gap: Gap): Notice =>
	spanning(warning('translation_lost', `The words ${about(gap)} were not translated before the link was lost.`), gap);

export const catchingUpNotice = (label: string, unsentSeconds: number): Notice =>
	info('catching_up', `${label} still has ${unsentSeconds} s of audio to hear. Ctrl-C again gives up on it.`);
