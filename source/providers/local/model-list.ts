import {sum} from '../../common/numbers.js';
import type {Model} from '../settings.js';
import type {FamilyName} from './family.js';

export type Download = {url: string; bytes: number; sha256: string};

export type Pullable = {
	name: string;
	licence: string;
	/** A `.tar.bz2` of the model's folder. The model that ships with livecap has neither this nor `files`. */
	archive?: Download;
	/** The publisher's own files, which are pulled in place of the archive. */
	files?: Download[];
};

export type LocalModel = Model & Pullable & {family: FamilyName};

const sherpaArchive = (name: string, bytes: number, sha256: string): Download => ({
	url: `https://github.com/k2-fsa/sherpa-onnx/releases/download/asr-models/sherpa-onnx-${name}.tar.bz2`,
	bytes,
	sha256,
});

const moonshineBaseFile = (name: string, bytes: number, sha256: string): Download => ({
	url: `https://huggingface.co/UsefulSensors/moonshine/resolve/48b4e427b587bcf67797a5be706d6ddc4a298149/onnx/merged/base/quantized/${name}`,
	bytes,
	sha256,
});

export const downloadsOf = ({files, archive}: Pullable): Download[] => files ?? (archive ? [archive] : []);

export const bytesOf = (downloads: readonly Download[]): number => sum(downloads.map(({bytes}) => bytes));

const parakeetLanguages = 'bg cs da de el en es et fi fr hr hu it lt lv mt nl pl pt ro ru sk sl sv uk'.split(' ');

export const whisperLanguages = (
	'af am ar as az ba be bg bn bo br bs ca cs cy da de el en es et eu fa fi fo fr gl gu ha haw he hi hr ht hu hy id ' +
	'is it ja jw ka kk km kn ko la lb ln lo lt lv mg mi mk ml mn mr ms mt my ne nl nn no oc pa pl ps pt ro ru sa sd ' +
	'si sk sl sn so sq sr su sv sw ta te tg th tk tl tr tt uk ur uz vi yi yo zh'
).split(' ');

const whisper = (size: string, bytes: number, sha256: string): LocalModel => ({
	name: `whisper-${size}`,
	family: 'whisper',
	detectsLanguage: true,
	picksAmong: true,
	languages: whisperLanguages,
	licence: 'MIT',
	archive: sherpaArchive(`whisper-${size}`, bytes, sha256),
});

// The publisher's "transcription-ready" and "broad-coverage" languages. Its others need training first.
const nemotronLanguages = 'ar bg cs da de en es et fi fr hi hr hu it ja ko nb nl pl pt ro ru sk sv tr uk vi zh'.split(
	' ',
);

const kroko = (language: string, bytes: number, sha256: string): LocalModel => ({
	name: `kroko-${language}`,
	family: 'transducer',
	languages: [language],
	licence: 'CC-BY-SA',
	archive: sherpaArchive(`streaming-zipformer-${language}-kroko-2025-08-06`, bytes, sha256),
});

export const bundledModel: LocalModel = {
	name: 'moonshine-tiny',
	family: 'moonshine',
	languages: ['en'],
	licence: 'MIT',
};

/** For a language, the first model that has it is the one to recommend, and the first one installed is the fallback. */
export const localModels: readonly [LocalModel, ...LocalModel[]] = [
	bundledModel,
	{
		name: 'moonshine-base',
		family: 'moonshine',
		languages: ['en'],
		licence: 'MIT',
		files: [
			moonshineBaseFile(
				'encoder_model.ort',
				20_661_976,
				'9d1a19e044cbf89a207723d1adb667de89a5671a1e3e611b8ebe721b2c31219c',
			),
			moonshineBaseFile(
				'decoder_model_merged.ort',
				42_703_232,
				'370e0c1f161d68dc1c2264c1a82024fb123380da3b73f47f05531d1e8d3308c3',
			),
		],
		// Only for a mirror of it, which `--from` has taken since the first release.
		archive: sherpaArchive(
			'moonshine-base-en-quantized-2026-02-27',
			111_266_225,
			'43232c1d13013d37317163baec3135bd771a186a4356f28c889bab453bb0e891',
		),
	},
	kroko('en', 57_267_600, 'c8676e5ff9ac2a85296e53ee0fd4d5fb1db6770e7a7647166eeafe349ade6834'),
	kroko('fr', 57_220_361, 'e6ffd3dc43725cd6c8137b05c739f15607d0df946b9b90eb141e10059efca024'),
	kroko('de', 57_565_698, '9e27b783c20e67b0d0f13a258c1861fce199917c969d9176a438bee38df64962'),
	kroko('es', 124_394_665, '31b2230a95d23290b308b393da930015a4b2105cb3abb9367aed35f7fcf29cf1'),
	{
		name: 'parakeet-v3',
		family: 'parakeet',
		detectsLanguage: true,
		languages: parakeetLanguages,
		licence: 'CC-BY-4.0',
		archive: sherpaArchive(
			'nemo-parakeet-tdt-0.6b-v3-int8',
			487_211_443,
			'1495e91b59d7fc53ddca91f3431758ec99f8fa253fdb0e1e851be0f72b14b0f9',
		),
	},
	{
		name: 'nemotron-3.5',
		family: 'transducer',
		detectsLanguage: true,
		languages: nemotronLanguages,
		licence: 'OpenMDW-1.1',
		archive: sherpaArchive(
			'nemotron-3.5-asr-streaming-0.6b-560ms-int8-2026-06-11',
			475_271_763,
			'c6bf5e0df765f9d5b43bc9e0536d4b4b3e7d40bdf5ecf13e45f134c51c05ae3a',
		),
	},
	whisper('small', 639_387_718, '486a46afbb7ba798507190ffe02fea2dd726049af212e774537efac6afb210a6'),
	whisper('base', 207_557_382, '911b2083efd7c0dca2ac3b358b75222660dc09fb716d64fbfc417ba6c99ff3de'),
	whisper('tiny', 116_204_861, 'c46116994e539aa165266d96b325252728429c12535eb9d8b6a2b10f129e66b1'),
];
