export type Device = {
	/** The value that `--device` takes. It stays the same between runs. */
	id: string;
	name: string;
	/** A monitor hears what the machine plays. */
	kind: 'input' | 'monitor';
	/** Whether this is the default input or, for a monitor, the monitor of the default output. */
	isDefault: boolean;
	channels: number;
	sampleRateHz: number;
	/** A sound server's names for the channels, with commas between. */
	channelMap?: string;
	via: 'pulse' | 'portaudio' | 'recorder';
	/** For the recorder: why PortAudio is not used. */
	whyRecorder?: string;
};

export type CaptureTask = {type: 'list'} | {type: 'capture'; device: Device; needsChannels: boolean};

export type CaptureReply =
	| {type: 'devices'; devices: Device[]}
	| {type: 'opened'; method: string}
	| {type: 'dropout'; seconds: number}
	/** The sound server's defaults may have changed. */
	| {type: 'defaults'}
	| {type: 'error'; message: string};
