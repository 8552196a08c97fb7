import type {Model} from '../settings.js';

export type LocalModel = Model & {
	licence: string;
	/** Absent for the model that ships with livecap. */
	archive?: {name: string; bytes: number; sha256: string};
};

const parakeetLanguages = 'bg cs da de el en es et fi fr hr hu it lt lv mt nl pl pt ro ru sk sl sv uk'.split(' ');

export const whisperLanguages = (
	'af am ar as az ba be bg bn bo br bs ca cs cy da de el en es et eu fa fi fo fr gl gu ha haw he hi hr ht hu hy id ' +
	'is it ja jw ka kk km kn ko la lb ln lo lt lv mg mi mk ml mn mr ms mt my ne nl nn no oc pa pl ps pt ro ru sa sd ' +
	'si sk sl sn so sq sr su sv sw ta te tg th tk tl tr tt uk ur uz vi yi yo zh'
).split(' ');

const whisper = (size: string, bytes: number, sha256: string): LocalModel => ({
	name: `whisper-${size}`,
	languages: whisperLanguages,
	licence: 'MIT',
	archive: {name: `whisper-${size}`, bytes, sha256},
});

export const bundledModel: LocalModel = {name: 'moonshine-tiny', languages: ['en'], licence: 'MIT'};

export const localModels: readonly [LocalModel, ...LocalModel[]] = [
	bundledModel,
	{
		name: 'moonshine-base',
		languages: ['en'],
		licence: 'MIT',
		archive: {
			name: 'moonshine-base-en-quantized-2026-02-27',
			bytes: 111_266_225,
			sha256: '43232c1d13013d37317163baec3135bd771a186a4356f28c889bab453bb0e891',
		},
	},
	{
		name: 'parakeet-v3',
		languages: parakeetLanguages,
		licence: 'CC-BY-4.0',
		archive: {
			name: 'nemo-parakeet-tdt-0.6b-v3-int8',
			bytes: 487_211_443,
			sha256: '1495e91b59d7fc53ddca91f3431758ec99f8fa253fdb0e1e851be0f72b14b0f9',
		},
	},
	whisper('tiny', 116_204_861, 'c46116994e539aa165266d96b325252728429c12535eb9d8b6a2b10f129e66b1'),
	whisper('base', 207_557_382, '911b2083efd7c0dca2ac3b358b75222660dc09fb716d64fbfc417ba6c99ff3de'),
	whisper('small', 639_387_718, '486a46afbb7ba798507190ffe02fea2dd726049af212e774537efac6afb210a6'),
];
