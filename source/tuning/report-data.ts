// What the report's page is given. Its script is compiled apart, so this file imports nothing. Times are in seconds.

export type ReportSetting = {
	series: string;
	label: string;
	/** Absent for Flux, whose rows are thresholds. */
	trigger?: number;
	meanWait: number | null;
	utterances: number;
	cutOffs: number;
	missed: number;
};

export type ReportDelay = {
	series: string;
	maxDelay: number;
	meanLag: number | null;
	errorPercent: number;
	erasure: number | null;
	isAdvised: boolean;
};

export type ReportRecording = {
	name: string;
	seconds: number;
	/** One byte for each frame, in base64. */
	peaks: string;
	turns: Array<{start: number; end: number}>;
	/** By setting: when each end came, and which of those were cut-offs. */
	ends: number[][];
	cutOffs: number[][];
};

export type ReportCutOff = {
	recording: number;
	speechEnd: number;
	pause: number;
	wordsBefore: string;
	wordsAfter: string;
	/** The settings that ended an utterance here. */
	settings: number[];
	audioUrl?: string;
};

export type ReportData = {
	headline: string;
	overview: string;
	reasons: string[];
	hasTrueTurns: boolean;
	triggerMethod: string;
	settings: ReportSetting[];
	recommended: number | undefined;
	delayMethod: string;
	delays: ReportDelay[];
	pauses: {binSeconds: number; counts: number[]};
	frameSeconds: number;
	recordings: ReportRecording[];
	cutOffs: ReportCutOff[];
	configs: Array<{title: string; text: string; caveats: string[]}>;
};
