// Runs in a child process: the native library prints to stderr, and aborts on a damaged model.
import {sampleRateHz} from '../../audio/frame.js';
import {loadSherpa} from '../../audio/sherpa.js';
import {dieWithParent} from '../../common/children.js';
import {messageOf} from '../../common/errors.js';
import {packagePath} from '../../common/paths.js';
import type {ModelConfig} from './model-files.js';

export type DecodeRequest = {id: number; samples: Float32Array};
export type DecoderReply =
	{type: 'ready'} | {type: 'text'; id: number; text: string} | {type: 'error'; message: string};

const samplesBetweenCollections = 120 * sampleRateHz;

const reply = (message: DecoderReply) => process.send?.(message);
const fail = (error: unknown) => reply({type: 'error', message: messageOf(error)});

dieWithParent();
process.on('uncaughtException', fail);

const modelConfig = JSON.parse(process.argv[2] ?? '') as ModelConfig;
// The file turns off the runtime's memory arena, which keeps 100 MB after one long decode and is no quicker.
const provider = `cpu:${packagePath('assets/onnxruntime.conf')}`;
const recognizer = new (loadSherpa().OfflineRecognizer)({modelConfig: {...modelConfig, provider, numThreads: 1}});
let uncollectedSamples = 0;

async function decode(samples: Float32Array): Promise<string> {
	const stream = recognizer.createStream();
	stream.acceptWaveform({sampleRate: sampleRateHz, samples});
	return (await recognizer.decodeAsync(stream)).text;
}

process.on('message', ({id, samples}: DecodeRequest) => {
	decode(samples).then(text => {
		reply({type: 'text', id, text});
		// A stream's native copy of the audio is freed only by a collection, which this small heap seldom needs.
		uncollectedSamples += samples.length;
		if (uncollectedSamples < samplesBetweenCollections) return;
		uncollectedSamples = 0;
		globalThis.gc?.();
	}, fail);
});

// The first decode is several times slower than the rest, and it proves that the files fit together.
await decode(new Float32Array(sampleRateHz / 2));
reply({type: 'ready'});
