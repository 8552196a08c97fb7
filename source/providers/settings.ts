export type ProviderName = 'local' | 'speechmatics' | 'assemblyai' | 'deepgram';

/** What a session transcribes with. An optional value that is absent is left to the provider. */
export type Settings = {
	provider: ProviderName;
	model: string;
	/** A code, `auto`, or codes with commas between them. */
	language: string;
	/** The language with its region or script, where one was given, as in `en-GB`. */
	locale?: string;
	/** Silence that ends an utterance. 0 is off. */
	silenceTriggerSeconds: number;
	/** Longest time from a spoken word to its final. */
	maxDelaySeconds: number;
	turnMode: 'silence' | 'smart';
	/** The model that hears how a turn sounds, for smart mode. Absent, it is used if it is installed. */
	turnModel?: 'smart-turn' | 'none';
	/** How far smart mode trusts that model, and how far the words, from 0 to 2. Absent is 1. `livecap tune` fits them. */
	turnSoundTrust?: number;
	turnWordsTrust?: number;
	maxDelayMode?: 'flexible' | 'fixed';
	/** Speech this far under the recent near voice is left out. Absent or 0 is off. */
	ignoreBelowDb?: number;
	/** How many threads a local model runs on. */
	threads?: number;
	minTurnSilenceMs?: number;
	maxTurnSilenceMs?: number;
	vadThreshold?: number;
	confidenceThreshold?: number;
	latencyMode?: 'min_latency' | 'balanced' | 'max_accuracy';
	interruptionDelayMs?: number;
	continuousPartials?: boolean;
	voiceFocus?: 'near-field' | 'far-field';
	prompt?: string;
	/** Flux ends a turn once it is this sure, or after `eotTimeoutMs` of silence, in place of the silence trigger. */
	eotThreshold?: number;
	eagerEotThreshold?: number;
	eotTimeoutMs?: number;
	volumeThreshold?: number;
	punctuationSensitivity?: number;
	domain?: string;
	/** `true` leaves the labels to a cloud provider, and `local` has them made on this machine with any provider. */
	speakers?: boolean | 'local';
	maxSpeakers?: number;
	speakerSensitivity?: number;
	region?: 'eu' | 'us' | 'global';
	fallback?: 'none' | 'local';
	url?: string;
	vocabulary?: string[];
	/** Other ways that entries of the vocabulary are pronounced. */
	soundsLike?: Record<string, string[]>;
	/** Options that are sent to a cloud provider unchanged, under the vendor's own names. */
	vendorOptions?: Record<string, unknown>;
	/** The languages to translate into, joined by commas. */
	translate?: string;
};

/** `null` puts a setting back to its default. */
export type SettingsChanges = {[Key in keyof Settings]?: Settings[Key] | null};

export type Model = {
	name: string;
	languages: readonly string[];
	/** A language that is not listed is sent to the service, which knows best. */
	takesOtherLanguages?: boolean;
	/** It takes `auto` for a language, and finds the language itself. */
	detectsLanguage?: boolean;
	/** It takes a list such as `fr,en`, and picks one of them for each utterance. */
	picksAmong?: boolean;
	usdPerHour?: number;
	/** When that price was seen, as year and month. */
	rateDate?: string;
};

export type SettingValue = number | string | boolean;

export type ControlKey = Exclude<
	keyof Settings,
	'provider' | 'model' | 'language' | 'locale' | 'url' | 'vocabulary' | 'soundsLike' | 'vendorOptions' | 'translate'
>;

/** One adjustable setting. Flags, validation and the console's controls are all drawn from these. */
export type Control = {
	key: ControlKey;
	flag: string;
	/** The vendor's own parameter, where there is one. */
	vendorName?: string;
	help: {en: string; fr: string};
	/** `next_leg` needs a new connection or model, which takes over at the speaker's next pause. */
	applies: 'now' | 'next_leg';
	default?: SettingValue;
} & (
	| {
			kind: 'number';
			min: number;
			max: number;
			step: number;
			unit: 's' | 'ms' | 'dB' | '';
			firstValue?: number;
			isInteger?: true;
			/** A built-in preset whose value is lower than this is raised to it. */
			minInPresets?: number;
	  }
	| {kind: 'choice'; choices: readonly string[]}
	| {kind: 'text'; maxLength: number}
	/** `ways` are other values that turn it on. */
	| {kind: 'switch'; ways?: readonly string[]}
);

export const silenceTrigger = {
	key: 'silenceTriggerSeconds',
	flag: 'silence-trigger',
	kind: 'number',
	min: 0,
	max: 5,
	step: 0.05,
	unit: 's',
	default: 0.7,
	applies: 'now',
	help: {en: 'Silence that ends an utterance; 0 is off', fr: 'Silence qui termine un énoncé ; 0 le désactive'},
} satisfies Control;

export const maxDelay = {
	key: 'maxDelaySeconds',
	flag: 'max-delay',
	kind: 'number',
	min: 0.7,
	max: 20,
	step: 0.1,
	unit: 's',
	default: 2,
	applies: 'now',
	help: {en: 'Longest time from a spoken word to its final', fr: 'Délai maximal entre un mot et son texte définitif'},
} satisfies Control;

export const turnMode = {
	key: 'turnMode',
	flag: 'turn-mode',
	kind: 'choice',
	choices: ['silence', 'smart'],
	default: 'silence',
	applies: 'now',
	help: {
		en: 'smart waits less after a finished thought, longer otherwise',
		fr: 'smart attend moins après une phrase finie, plus sinon',
	},
} satisfies Control;

const trust = {kind: 'number', min: 0, max: 2, step: 0.25, unit: '', firstValue: 1, applies: 'now'} as const;

/** Smart mode's own settings, which are the same for every provider. */
export const smartControls: Control[] = [
	{
		key: 'turnModel',
		flag: 'turn-model',
		kind: 'choice',
		choices: ['smart-turn', 'none'],
		applies: 'now',
		help: {
			en: 'The model that hears how a turn sounds, in smart mode (default: if installed)',
			fr: 'Le modèle qui écoute l’intonation, en mode smart (par défaut : s’il est installé)',
		},
	},
	{
		...trust,
		key: 'turnSoundTrust',
		flag: 'turn-sound-trust',
		help: {
			en: 'How far smart mode trusts that model, 0 to 2 (default 1)',
			fr: 'Poids de l’intonation en mode smart (1)',
		},
	},
	{
		...trust,
		key: 'turnWordsTrust',
		flag: 'turn-words-trust',
		help: {
			en: 'How far it trusts the words beside it, 0 to 2 (default 1)',
			fr: 'Poids des mots face à l’intonation (1)',
		},
	},
];

export const maxDelayMode = {
	key: 'maxDelayMode',
	flag: 'max-delay-mode',
	kind: 'choice',
	choices: ['flexible', 'fixed'],
	default: 'flexible',
	applies: 'now',
	help: {en: 'flexible may overrun to finish a number', fr: 'flexible peut déborder pour finir un nombre'},
} satisfies Control;

export const ignoreBelow = {
	key: 'ignoreBelowDb',
	flag: 'ignore-below',
	kind: 'number',
	min: 0,
	max: 60,
	step: 2,
	unit: 'dB',
	firstValue: 18,
	default: 0,
	applies: 'now',
	help: {
		en: 'Leave out speech this far under the near voice, such as 18; 0 is off',
		fr: 'Ignorer la parole plus faible d’autant que la voix proche (18) ; 0 le désactive',
	},
} satisfies Control;

export const speakers = {
	key: 'speakers',
	flag: 'speakers',
	kind: 'switch',
	ways: ['local'],
	default: false,
	applies: 'next_leg',
	help: {
		en: 'Label who is speaking; local does it on this machine with any provider',
		fr: 'Indiquer qui parle ; local le fait sur cette machine',
	},
} satisfies Control;

export const maxSpeakers = {
	key: 'maxSpeakers',
	flag: 'max-speakers',
	vendorName: 'max_speakers',
	kind: 'number',
	min: 2,
	max: 100,
	step: 1,
	unit: '',
	firstValue: 2,
	isInteger: true,
	applies: 'next_leg',
	help: {en: 'The most speakers to tell apart', fr: 'Nombre maximal de locuteurs à distinguer'},
} satisfies Control;

export const sensitivity = {kind: 'number', min: 0, max: 1, step: 0.05, unit: '', firstValue: 0.5} as const;

export const speakerSensitivity = {
	key: 'speakerSensitivity',
	flag: 'speaker-sensitivity',
	...sensitivity,
	applies: 'now',
	help: {en: 'Higher finds more speakers (default 0.5)', fr: 'Plus haut distingue plus de locuteurs'},
} satisfies Control;

export const region = {
	key: 'region',
	flag: 'region',
	kind: 'choice',
	choices: ['eu', 'us', 'global'],
	applies: 'next_leg',
	help: {en: 'Where audio is processed; global is the nearest', fr: 'Lieu du traitement ; global prend le plus proche'},
} satisfies Control;

export const fallback = {
	key: 'fallback',
	flag: 'fallback',
	kind: 'choice',
	choices: ['none', 'local'],
	default: 'none',
	applies: 'now',
	help: {en: 'Who transcribes while the service is away', fr: 'Qui transcrit quand le service est injoignable'},
} satisfies Control;

/** The trigger that a provider applies itself. In smart mode the session ends turns, by forcing them. */
export const ownTriggerSeconds = (settings: Settings): number =>
	settings.turnMode === 'smart' ? 0 : settings.silenceTriggerSeconds;

/** The confidence at which the provider's own model ends turns, where that and not the trigger is what ends them. */
export const endingThreshold = (settings: Pick<Settings, 'turnMode' | 'eotThreshold'>): number | undefined =>
	settings.turnMode === 'smart' ? undefined : settings.eotThreshold;

/** Whether a cloud provider is asked to label the speakers. */
export const asksVendorLabels = ({speakers}: Pick<Settings, 'speakers'>): boolean => speakers === true;

export const labelsLocally = ({speakers, provider}: Settings): boolean =>
	speakers === 'local' || (speakers === true && provider === 'local');
