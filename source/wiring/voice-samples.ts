import {Framer} from '../audio/framer.js';
import type {AudioSource} from '../audio/source.js';
import {SpeechMarker} from '../audio/speech-marker.js';
import {ModelHost} from '../models/host.js';
import {campplus} from '../providers/local/stage-model-list.js';
import {Excerpts, excerptSeconds, shortestTellingSeconds} from '../speakers/excerpts.js';
import type {Sample} from '../speakers/learning.js';
import {specOf} from '../stage-models/specs.js';
import type {Notify} from '../text/text-file.js';

type Options = {
	/** It stops listening once it has this much speech. */
	enoughSeconds: number;
	signal: AbortSignal;
	notify: Notify;
	/** Called first when the model has loaded. */
	onSpeech: (seconds: number) => void;
};

/** The voiceprints of the speech in a source, cut as a lane cuts it. */
export async function voiceSamples(source: AudioSource, options: Options): Promise<Sample[]> {
	const {enoughSeconds, signal, notify, onSpeech} = options;
	const host = new ModelHost();
	const [framer, marker, excerpts] = [new Framer(), new SpeechMarker(), new Excerpts()];
	const samples: Sample[] = [];
	let speechSeconds = 0;
	try {
		const lease = host.lease(specOf(campplus));
		await lease.load();
		onSpeech(0);
		const take = async (cut: ReturnType<Excerpts['push']>) => {
			if (!cut || cut.excerpt.end - cut.excerpt.start < shortestTellingSeconds) return;
			const print = await lease.ask(cut.samples, {audioSeconds: excerptSeconds});
			if (print.length === 0) return;
			samples.push({print, seconds: cut.excerpt.addedSeconds});
			onSpeech((speechSeconds += cut.excerpt.addedSeconds));
		};

		for await (const chunk of source.read(signal, report => report.type === 'notice' && notify(report.notice))) {
			for (const frame of framer.push(chunk)) await take(excerpts.push(marker.mark(frame)));
			if (speechSeconds >= enoughSeconds) break;
		}

		await take(excerpts.finish());
		return samples;
	} finally {
		await host.close();
	}
}
