// Runs in a child process: the native libraries print to stderr, and abort on a damaged model.
import {sampleRateHz} from '../../audio/frame.js';
import {dieWithParent} from '../../common/children.js';
import {messageOf} from '../../common/errors.js';
import {warning, type Notice} from '../../common/notice.js';
import type {ModelConfig} from './model-files.js';
import type {Abilities, Reading, Recogniser, Request} from './recogniser.js';

export type Loaded = {abilities: Abilities; caution?: Notice};
export type DecoderReply =
	({type: 'ready'} & Loaded) | {type: 'reading'; reading: Reading} | {type: 'error'; message: string};

const samplesBetweenCollections = 120 * sampleRateHz;

const reply = (message: DecoderReply) => process.send?.(message);

async function load(config: ModelConfig): Promise<{recogniser: Recogniser; caution?: Notice}> {
	let caution: Notice | undefined;
	if (config.isBundled) {
		try {
			const {MoonshineRecogniser} = await import('./moonshine/moonshine-recogniser.js');
			return {recogniser: new MoonshineRecogniser(config, config.threads)};
		} catch (error) {
			const why = messageOf(error).split('\n')[0];
			const loss = 'word times are estimates, and there is no confidence or vocabulary';
			caution = warning(
				'plain_recogniser',
				`The bundled model runs on sherpa-onnx, not its own loop (${why}): ${loss}.`,
			);
		}
	}

	const {openSherpa, SherpaRecogniser} = await import('./sherpa/sherpa-recogniser.js');
	return {recogniser: new SherpaRecogniser(openSherpa(config), config.family), caution};
}

dieWithParent();
process.on('uncaughtException', error => reply({type: 'error', message: messageOf(error)}));

const {recogniser, caution} = await load(JSON.parse(process.argv[2] ?? '') as ModelConfig);
let uncollectedSamples = 0;

process.on('message', (request: Request) => {
	reply({type: 'reading', reading: recogniser.read(request)});
	// Buffers and sherpa-onnx's copies of the audio are freed only by garbage collection. This small heap seldom triggers
	// one, so it is forced at intervals.
	uncollectedSamples += request.samples.length;
	if (uncollectedSamples < samplesBetweenCollections) return;
	uncollectedSamples = 0;
	globalThis.gc?.();
});

// A warm-up reading runs here, because the first is several times slower than the rest. It also proves that the model's
// files fit together.
recogniser.read({samples: new Float32Array(sampleRateHz / 2), speech: [], prefix: [], draft: []});
// Loading leaves a second copy of the model's files in memory, which a garbage collection frees.
globalThis.gc?.();
reply({type: 'ready', abilities: recogniser.abilities, caution});
