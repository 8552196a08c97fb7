export type Device = {
	/** What `--device` takes, and stays the same between runs. */
	id: string;
	name: string;
	/** A monitor hears what the machine plays. */
	kind: 'input' | 'monitor';
	/** For a monitor: it belongs to the default output. */
	isDefault: boolean;
	channels: number;
	sampleRateHz: number;
	via: 'pulse' | 'portaudio' | 'recorder';
	/** For the recorder: why PortAudio is not used. */
	whyRecorder?: string;
};

export type CaptureTask = {type: 'list'} | {type: 'capture'; device: Device; needsChannels: boolean};

export type CaptureReply =
	{type: 'devices'; devices: Device[]} | {type: 'opened'; method: string} | {type: 'error'; message: string};
