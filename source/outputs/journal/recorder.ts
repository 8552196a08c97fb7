import {wavHeader} from '../../audio/files/wav.js';
import {sampleRateHz} from '../../audio/frame.js';
import {encodeS16le} from '../../audio/pcm.js';
import {info} from '../../common/notice.js';
import {defaultStreamName} from '../../session/events.js';
import type {Session} from '../../session/session.js';
import type {Output} from '../output.js';
import type {AppendFile} from './append-file.js';
import {appendFileFor} from './journal.js';

/** Keeps each stream's audio beside the journal. The header states no length until the end, so a crash leaves it playable. */
export function startRecorder(session: Session, journalFile: () => string): Output {
	const recordings = new Map<string, {file: AppendFile; bytes: number}>();

	function open(stream: string) {
		const suffix =
			stream === defaultStreamName
				? ''
				: `.${session.streams.findIndex(({name}) => name === stream) + 1}-${stream.replaceAll(/[^\p{L}\p{N}]+/gu, '-')}`;
		const file = appendFileFor(session, journalFile().replace(/\.jsonl$/, `${suffix}.wav`), 'the audio');
		const recording = {file, bytes: 0};
		recordings.set(stream, recording);
		file.append(wavHeader(sampleRateHz, 1));
		if (!file.isFailing) session.notify(info('saving', `Saving the audio to ${file.file}`));
		return recording;
	}

	session.onAudio((stream, samples) => {
		const recording = recordings.get(stream) ?? open(stream);
		recording.file.append(encodeS16le(samples));
		recording.bytes += 2 * samples.length;
	});
	return {
		close() {
			for (const {file, bytes} of recordings.values()) file.close(wavHeader(sampleRateHz, 1, bytes));
		},
	};
}
