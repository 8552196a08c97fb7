// The parts of sherpa-onnx-node that livecap calls. The package ships no types.
declare module 'sherpa-onnx-node' {
	type OfflineStream = {
		acceptWaveform(audio: {sampleRate: number; samples: Float32Array}): void;
		setOption(key: string, value: string): void;
	};
	type OfflineResult = {text: string; tokens?: string[]; timestamps?: number[]; ys_log_probs?: number[]};

	class OfflineRecognizer {
		constructor(config: {modelConfig: Record<string, unknown>});
		createStream(): OfflineStream;
		decode(stream: OfflineStream): void;
		getResult(stream: OfflineStream): OfflineResult;
	}

	/** It has the same calls. */
	type OnlineStream = OfflineStream;
	type OnlineResult = {tokens: string[]; timestamps: number[]; ys_probs?: number[]};

	class OnlineRecognizer {
		constructor(config: Record<string, unknown>);
		createStream(): OnlineStream;
		isReady(stream: OnlineStream): boolean;
		decode(stream: OnlineStream): void;
		getResult(stream: OnlineStream): OnlineResult;
	}

	type EmbeddingStream = Pick<OfflineStream, 'acceptWaveform'> & {inputFinished(): void};

	class SpeakerEmbeddingExtractor {
		constructor(config: {model: string; numThreads: number});
		createStream(): EmbeddingStream;
		isReady(stream: EmbeddingStream): boolean;
		compute(stream: EmbeddingStream, usesExternalBuffer: boolean): Float32Array;
	}

	class Vad {
		constructor(config: Record<string, unknown>, bufferSeconds: number);
		acceptWaveform(samples: Float32Array): void;
		isDetected(): boolean;
		flush(): void;
		clear(): void;
	}

	class LinearResampler {
		constructor(inputRate: number, outputRate: number);
		resample(samples: Float32Array): Float32Array;
		flush(samples: Float32Array): Float32Array;
	}

	const sherpa: {
		OfflineRecognizer: typeof OfflineRecognizer;
		OnlineRecognizer: typeof OnlineRecognizer;
		SpeakerEmbeddingExtractor: typeof SpeakerEmbeddingExtractor;
		Vad: typeof Vad;
		LinearResampler: typeof LinearResampler;
	};
	export default sherpa;
	export type {
		SpeakerEmbeddingExtractor,
		LinearResampler,
		OfflineRecognizer,
		OfflineResult,
		OnlineRecognizer,
		OnlineResult,
		OnlineStream,
		Vad,
	};
}
