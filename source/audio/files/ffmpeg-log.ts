import {causeIn, remedyIn, type Cause, type Remedy} from './ffmpeg-causes.js';
import type {Track} from './tracks.js';

/** A point in the decoded audio, not counting anything filled in, where something is wrong. */
export type Flaw = {decodedSeconds: number} & ({missingSeconds: number} | {isDamage: true});

// Clocks in containers are rounded, and drift.
const minGapSeconds = 0.1;
const clockResetSeconds = 1;

/** Reads what ffmpeg says of its input. Its lines can hold the address, with a password, so none is ever shown. */
export class FfmpegLog {
	readonly flaws: Flaw[] = [];
	format = '';
	/** The length of the input. A live feed has none. */
	totalSeconds: number | undefined;
	/** Why the input did not open, where that is a known cause. */
	cause: Cause | undefined;
	/** What another run could do to get past this one's failure. */
	remedy: Remedy | undefined;
	/** The link to a server broke, and ffmpeg could not go on from the same place. */
	hasLostLink = false;
	/** The server had said how many bytes there were, which it does only for a recording. */
	hasStatedSize = false;
	hasLostSegment = false;
	/** `totalSeconds` is a guess from the data rate. */
	isLengthGuessed = false;
	isInputListed = false;
	/** The output for the picture has been set up, or there is none. */
	isOutputOpen: boolean;
	decodedSeconds = 0;
	/** The data rate of the first audio track whose codec has a steady rate. */
	bytesPerSecond: number | undefined;
	hasSkippedPart = false;
	/** A live playlist has begun its numbering again. ffmpeg would skip all of it up to the old number. */
	hasRestarted = false;
	/** Where the container's clock should be at the next frame. */
	#clockSeconds = 0;
	/** By the stream's number, since a master playlist lists one stream under each of its programs. */
	readonly #streams = new Map<number, Track | undefined>();

	constructor(hasPictureOutput = false) {
		this.isOutputOpen = !hasPictureOutput;
	}

	get tracks(): Track[] {
		return [...this.#streams].sort(([a], [b]) => a - b).flatMap(([, track]) => track ?? []);
	}

	get streamCount(): number {
		return this.#streams.size;
	}

	take(line: string): void {
		const frame = /ashowinfo.* pts:(-?\d+) .* rate:(\d+) nb_samples:(\d+)/.exec(line)?.slice(1).map(Number);
		if (frame) return this.#takeFrame(...(frame as [number, number, number]));
		this.cause ??= causeIn(line);
		this.remedy ??= remedyIn(line);
		this.isLengthGuessed ||= line.includes('Estimating duration from bitrate');
		const isDrop = /^\[(https?|tcp|tls) @.*(\[error]|Will reconnect)/.test(line);
		this.hasLostLink ||= !isDrop && /\[error].*(Input\/output error|I\/O error|Connection reset|timed out)/.test(line);
		this.hasStatedSize ||= /ends prematurely at \d+, should be \d{1,15}$/.test(line);
		this.hasLostSegment ||= line.includes('Failed to open segment');
		this.hasSkippedPart ||= line.includes('Found duplicated MOOV');
		this.hasRestarted ||= line.includes('Media sequence changed unexpectedly');
		const isError = this.decodedSeconds > 0 && /\[(error|fatal)]/.test(line) && !isAboutVideo.test(line) && !isDrop;
		if (isError) this.flaws.push({decodedSeconds: this.decodedSeconds, isDamage: true});
		this.isInputListed ||= /^\[info] (Stream mapping:|Output #)/.test(line);
		this.isOutputOpen ||= line.startsWith('[info] Output #1');
		if (this.isInputListed) return;
		this.format = /^\[info] Input #0, (\S+),/.exec(line)?.[1] ?? this.format;
		const duration = /^\[info] {3}Duration: (\d+):(\d+):([\d.]+)/.exec(line);
		if (duration) this.totalSeconds = duration.slice(1).reduce((total, part) => total * 60 + Number(part), 0);
		const number = Number(/^\[info] +Stream #0:(\d+)/.exec(line)?.[1] ?? -1);
		if (number >= 0 && !this.#streams.has(number)) this.#streams.set(number, undefined);
		const audio = /^\[info] +Stream #0:\d+(?:\[\w+])?(?:\(([\w-]+)\))?: Audio: (.*)/.exec(line);
		if (!audio) return;
		const [, language, details = ''] = audio;
		this.bytesPerSecond ??= 125 * Number(/^(?:pcm_|wmav).* (\d+) kb\/s/.exec(details)?.[1]) || undefined;
		this.#streams.set(number, {
			language,
			isDefault: details.includes('(default)'),
			isAside: /\((comment|visual impaired|descriptions)\)/.test(details),
		});
	}

	/** Records a gap if the frame starts later than expected. `position` is its time, counted in samples. */
	#takeFrame(position: number, rate: number, samples: number): void {
		const aheadSeconds = position / rate - this.#clockSeconds;
		if (aheadSeconds > minGapSeconds)
			this.flaws.push({decodedSeconds: this.decodedSeconds, missingSeconds: aheadSeconds});
		if (aheadSeconds > minGapSeconds || aheadSeconds < -clockResetSeconds) this.#clockSeconds += aheadSeconds;
		this.#clockSeconds += samples / rate;
		this.decodedSeconds += samples / rate;
	}
}

const isAboutVideo = /^\[(h26\d|hevc|mpeg\dvideo|mpeg4|vp\d|av1|null|NULL|(vist|vost)#\S+) @/;
