import {warning, type Notice} from '../../common/notice.js';
import {formatDuration, round} from '../../common/numbers.js';
import {samplesIn, secondsOf} from '../block.js';
import {sampleRateHz} from '../frame.js';
import type {AudioBlock} from '../source.js';

// A jump longer than this is taken as a clock that was reset, not as missing audio, and is not filled.
const maxFillSeconds = 3600;
const maxNotices = 20;
const sameDamageSeconds = 1;

/** Counts a recording's decoded time, so that whatever is missing from it is filled and reported with its times. */
export class Timeline {
	seconds = 0;
	/** Whether any real audio has been decoded. Silence that was filled in does not count. */
	hasAudio = false;
	#last: AudioBlock | undefined;
	#noticeCount = 0;
	#reportedSeconds = -Infinity;

	constructor(
		private readonly name: string,
		readonly notify: (notice: Notice) => void,
	) {}

	*pass(blocks: AudioBlock[]): Generator<AudioBlock> {
		for (const block of blocks) {
			if (samplesIn(block) === 0) continue;
			this.seconds += secondsOf(block);
			this.hasAudio = true;
			yield (this.#last = block);
		}
	}

	/** Silence in the shape of the audio around it. `isLoss` is false for a track that only starts late. */
	*fill(wantedSeconds: number, like = this.#last, isLoss = true): Generator<AudioBlock> {
		const seconds = wantedSeconds > 0 && wantedSeconds <= maxFillSeconds ? wantedSeconds : 0;
		const until =
			seconds > 0
				? `from ${precisely(this.seconds)} to ${precisely(this.seconds + seconds)}`
				: `at ${precisely(this.seconds)}`;
		if (isLoss) this.#report(`has no readable audio ${until}. That part is not transcribed.`, seconds);
		const {sampleRate = sampleRateHz, channelData = []} = like ?? {};
		for (let left = Math.round(seconds * sampleRate); left > 0; left -= sampleRate) {
			const silence = new Float32Array(Math.min(left, sampleRate));
			this.seconds += silence.length / sampleRate;
			yield {
				sampleRate,
				channelData: channelData.length > 0 ? channelData.map(() => silence) : [silence],
				isFill: true,
			};
		}
	}

	/** Reports damage whose length is not known. */
	damaged(): void {
		if (this.seconds > this.#reportedSeconds + sameDamageSeconds)
			this.#report(`is damaged near ${precisely(this.seconds)}. Words there may be lost.`);
	}

	cutShort(): void {
		if (this.hasAudio && this.seconds > this.#reportedSeconds)
			this.#report(
				`is cut short or damaged at ${precisely(this.seconds)}. The transcript covers the part that could be read.`,
			);
	}

	leftUnread(): void {
		this.#report(
			`has more data after ${precisely(this.seconds)} that was not read. If files were joined, give each alone.`,
		);
	}

	longerThanStated(): void {
		const message = `${this.name} has more audio than its header says, which ends at ${precisely(this.seconds)}. All of it is read.`;
		this.notify(warning('wrong_length', message));
	}

	#report(what: string, seconds = 0): void {
		this.#reportedSeconds = this.seconds + seconds;
		if (++this.#noticeCount > maxNotices) return;
		const more = this.#noticeCount === maxNotices ? ' Any further damage is not listed.' : '';
		this.notify({
			...warning('truncated', `${this.name} ${what}${more}`),
			start: round(this.seconds),
			end: round(this.seconds + seconds),
		});
	}
}

const precisely = (seconds: number) => `${formatDuration(seconds)}.${Math.floor(10 * seconds) % 10}`;
