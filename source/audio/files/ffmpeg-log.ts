import type {Track} from './tracks.js';

/** A point in the decoded audio, not counting anything filled in, where something is wrong. */
export type Flaw = {decodedSeconds: number} & ({missingSeconds: number} | {isDamage: true});

// Clocks in containers are rounded, and drift.
const minGapSeconds = 0.1;
const clockResetSeconds = 1;

/** Reads what ffmpeg says of its input. Its lines can hold the address, with a password, so none is ever shown. */
export class FfmpegLog {
	readonly tracks: Track[] = [];
	readonly flaws: Flaw[] = [];
	format = '';
	/** The length of the input. A live feed has none. */
	totalSeconds: number | undefined;
	/** Why the input did not open, where that is a known cause. */
	cause: string | undefined;
	isInputListed = false;
	decodedSeconds = 0;
	/** The data rate of the first audio track whose codec has a steady rate. */
	bytesPerSecond: number | undefined;
	streamCount = 0;
	hasSkippedPart = false;
	/** A live playlist has begun its numbering again. ffmpeg would skip all of it up to the old number. */
	hasRestarted = false;
	/** Where the container's clock should be at the next frame. */
	#clockSeconds = 0;

	take(line: string): void {
		const frame = /ashowinfo.* pts:(-?\d+) .* rate:(\d+) nb_samples:(\d+)/.exec(line)?.slice(1).map(Number);
		if (frame) return this.#takeFrame(...(frame as [number, number, number]));
		this.cause ??= causes.find(([pattern]) => pattern.test(line))?.[1];
		this.hasSkippedPart ||= line.includes('Found duplicated MOOV');
		this.hasRestarted ||= line.includes('Media sequence changed unexpectedly');
		const isError = this.decodedSeconds > 0 && /\[(error|fatal)]/.test(line) && !isAboutVideo.test(line);
		if (isError || line.includes('Failed to open segment'))
			this.flaws.push({decodedSeconds: this.decodedSeconds, isDamage: true});
		this.isInputListed ||= /^\[info] (Stream mapping:|Output #)/.test(line);
		if (this.isInputListed) return;
		this.format = /^\[info] Input #0, (\S+),/.exec(line)?.[1] ?? this.format;
		const duration = /^\[info] {3}Duration: (\d+):(\d+):([\d.]+)/.exec(line);
		if (duration) this.totalSeconds = duration.slice(1).reduce((total, part) => total * 60 + Number(part), 0);
		this.streamCount += Number(/^\[info] +Stream #0:/.test(line));
		const audio = /^\[info] +Stream #0:\d+(?:\[\w+])?(?:\(([\w-]+)\))?: Audio: (.*)/.exec(line);
		if (!audio) return;
		const [, language, details = ''] = audio;
		this.bytesPerSecond ??= 125 * Number(/^(?:pcm_|wmav).* (\d+) kb\/s/.exec(details)?.[1]) || undefined;
		this.tracks.push({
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

const isAboutVideo = /^\[(h26\d|hevc|mpeg\dvideo|mpeg4|vp\d|av1|null|NULL) @/;

const causes: Array<[RegExp, string]> = [
	[/\b40[13] (Unauthorized|Forbidden)|error 40[13]\b/, 'the server refused the user name, password or key'],
	[/\b404 (Stream )?Not Found|error 404\b/, 'the server has nothing at that path'],
	[/Connection refused/, 'nothing is listening there'],
	[/Failed to resolve hostname/, 'the host name is not known'],
	[/timed out/, 'it does not answer'],
	[
		/not on whitelist/,
		'it points to a place that it may not: a local playlist to the network, or a remote one to local files',
	],
	[/Protocol not found/, 'this ffmpeg was built without that protocol'],
];
