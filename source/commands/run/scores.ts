import {providerNamed} from '../../providers/catalog.js';
import type {Timing} from '../../providers/provider.js';
import type {Score} from '../../session/events.js';
import type {Session} from '../../session/session.js';
import {printable} from '../../text/printable.js';
import {scoreTable} from '../../ui/score-table.js';
import {english} from '../../ui/wording/english.js';

type Pace = {timing: Timing; speed: number | undefined; elapsedSeconds: number};

// A live pipe can start with this much audio already in it, without counting as faster than real time.
const headStartSeconds = 2;

/** Prints the scoreboard on stderr. A delay means something only at the pace of speech, so it is left out otherwise. */
export function printScores(session: Session, scores: Score[], {timing, speed = 1, elapsedSeconds}: Pace): void {
	const wasRushed = session.streams.some(({clockSeconds}) => clockSeconds > 1.05 * elapsedSeconds + headStartSeconds);
	const isRealTime = timing === 'live' && speed === 1 && !wasRushed;
	const lanes = scores.map(score => {
		const settings = session.settingsOf(score.lane);
		// A stepped run works out the local model's delays on the audio clock.
		const hasDelays = isRealTime || (timing === 'stepped' && !providerNamed(settings.provider).cloud);
		const withoutDelays = {endSeconds: undefined, finalSeconds: undefined, firstTextSeconds: undefined};
		// At full speed the local model gives no partials to take back.
		const erasure = timing === 'batch' && !providerNamed(settings.provider).cloud ? undefined : score.erasure;
		return {settings, score: {...score, ...(!hasDelays && withoutDelays), erasure}};
	});
	const caveat = isRealTime
		? []
		: ['This did not run in real time. For delays as a speaker meets them, use --speed 1.'];
	process.stderr.write([...scoreTable(lanes, english), ...caveat].map(line => `${printable(line)}\n`).join(''));
}
