// Prints the table in docs/performance.md. Name sections to run only those.
import {micTools} from '../../test/support/virtual-mic.js';
import {runSections} from './sections.js';

const scored = ['scores', 'shared', 'ffmpeg', 'bash'];
const modelled = ['models', 'shared', 'ffmpeg', 'bash'];
const staged = ['stages', 'shared', 'ffmpeg', 'bash', 'linux'];
const heard = ['console', 'linux', 'script', ...micTools];
const sections = {
	accuracy: scored,
	words: scored,
	file: [...scored, 'taskset'],
	turns: scored,
	base: modelled,
	whisper: modelled,
	transducer: modelled,
	smart: ['smart', 'shared', 'ffmpeg'],
	sound: staged,
	speakers: staged,
	names: staged,
	crosstalk: ['crosstalk', 'shared'],
	subtitles: ['subtitles', 'shared', 'ffmpeg'],
	launch: heard,
	drawing: heard,
	microphones: heard,
	lanes: ['lanes', 'linux', 'script', ...micTools],
	lags: ['lanes'],
	tune: ['tune', 'shared', 'ffmpeg'],
	intervals: ['intervals', 'shared', 'ffmpeg'],
	onsets: ['onsets', 'shared', 'ffmpeg'],
	soft: ['onsets', 'shared', 'ffmpeg'],
	readings: ['readings', 'shared', 'ffmpeg'],
	capacity: ['capacity', 'shared', 'taskset'],
	peers: ['peers', 'shared', 'ffmpeg', 'bash'],
	readers: ['readers'],
};

await runSections(import.meta.url, sections, ['Measure', 'livecap', 'Baseline'], section => section());
