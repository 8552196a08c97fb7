import path from 'node:path';
import {openDevice} from '../audio/capture/device-source.js';
import {fileSource} from '../audio/files/file-source.js';
import {LivecapError, UsageError} from '../common/errors.js';
import {round} from '../common/numbers.js';
import {campplus, stageModelFile} from '../providers/local/stage-model-list.js';
import {preferenceStore} from '../settings/preferences.js';
import {knownVoices, voiceStore, type StoredVoice} from '../settings/voices.js';
import {learnVoice, leastRecordingSeconds, type Sample} from '../speakers/learning.js';
import {nameOf} from '../speakers/naming.js';
import {leastLikeness} from '../speakers/roster.js';
import {likeness} from '../speakers/voiceprint.js';
import {printable} from '../text/printable.js';
import {voiceSamples} from '../wiring/voice-samples.js';
import {choose, parseArguments, type Flags, type Values} from './arguments.js';
import {channelFlag, jsonFlag} from './shared-flags.js';
import {onStopSignals, print, printJson, printNotice, printTable} from './terminal.js';

const voiceFlags = {
	...jsonFlag,
	device: {type: 'text', value: 'NAME', help: 'The microphone to learn from, where no file is given'},
	...channelFlag,
} as const satisfies Flags;

const about = `Teaches --speakers the names of people, on this machine. Ask them first: a voiceprint is personal data.

  list
  add NAME [FILE]           Learn from ${leastRecordingSeconds} s or more of one person, or from the microphone
  remove NAME`;

const maxNameLength = 40;
const enoughSeconds = {microphone: 15, file: 120};

const tidied = (typed = '') => printable(typed).normalize('NFC').replaceAll(/\s+/g, ' ').trim();

const isCalled = (name: string) => (voice: {name: string}) => voice.name.toLowerCase() === name.toLowerCase();

function checkName(name: string): void {
	if (!/[\p{L}\p{N}]/u.test(name) || name.length > maxNameLength)
		throw new UsageError(`Give a name of up to ${maxNameLength} characters: livecap voices add NAME [FILE]`);
	if (/^S\d+$/i.test(name)) throw new UsageError(`${name} is how livecap labels a stranger. Choose another name.`);
	if (/\.(wav|mp3|flac|ogg|opus|m4a|mp4|webm)$/i.test(name))
		throw new UsageError('The name comes before the file: livecap voices add NAME FILE');
}

async function listenTo(
	name: string,
	file: string | undefined,
	{device, channel}: Values<typeof voiceFlags>,
): Promise<Sample> {
	if (file !== undefined && device !== undefined) throw new UsageError('Give a file or --device, not both.');
	// A missing model is said before anyone is asked to talk.
	stageModelFile(campplus);
	const query = device ?? preferenceStore(printNotice).read().device;
	const source = file === undefined ? await openDevice({query, channel}) : fileSource(file, {channel});
	const stopper = new AbortController();
	onStopSignals(
		() => stopper.abort(),
		() => process.exit(1),
	);
	const wantedSeconds = enoughSeconds[file === undefined ? 'microphone' : 'file'];
	const showsProgress = file === undefined && process.stderr.isTTY;
	const samples = await voiceSamples(source, {
		enoughSeconds: wantedSeconds,
		signal: stopper.signal,
		notify: printNotice,
		onSpeech(seconds) {
			if (file === undefined && seconds === 0)
				printNotice({
					message: `Listening to ${source.name}. Have ${name} talk for ${wantedSeconds} s. Ctrl-C cancels.`,
				});
			if (showsProgress) process.stderr.write(`\r\u001B[K${Math.floor(seconds)} of ${wantedSeconds} s\r`);
		},
	});
	if (showsProgress) process.stderr.write('\r\u001B[K');
	if (stopper.signal.aborted) throw new LivecapError('Cancelled. No voice was stored.');
	return learnVoice(samples, file === undefined ? 'The recording' : path.basename(file));
}

async function add(name: string, file: string | undefined, flags: Values<typeof voiceFlags>): Promise<void> {
	checkName(name);
	const learnt = await listenTo(name, file, flags);
	const voice: StoredVoice = {
		name,
		model: campplus.name,
		seconds: Math.round(learnt.seconds),
		addedAt: new Date().toISOString(),
		print: [...learnt.print].map(value => round(value, 5)),
	};
	const store = voiceStore(printNotice);
	let [others, isReplacing]: [StoredVoice[], boolean] = [[], false];
	await store.update(data => {
		const [earlier] = knownVoices(data.voices.filter(isCalled(name)));
		if (earlier && likeness(earlier.print, learnt.print) < leastLikeness)
			throw new LivecapError(
				`This does not sound like the ${earlier.name} who is stored. Give another name, or first run: livecap voices remove "${earlier.name}"`,
			);
		others = data.voices.filter(other => !isCalled(name)(other));
		isReplacing = others.length < data.voices.length;
		data.voices = [...others, voice];
	});
	print(
		`Learnt ${name} from ${voice.seconds} s of speech${isReplacing ? ', in place of the earlier voiceprint' : ''}. It is in ${store.file}.`,
	);
	print('Captions use the name with --speakers, or with --speakers=local on a cloud provider.');
	const twin = nameOf(learnt.print, learnt.seconds, knownVoices(others));
	if (twin)
		printNotice({
			message: `${name} sounds very like ${twin}, so captions may mix them up. If they are one person, remove one.`,
		});
}

async function remove(name: string): Promise<void> {
	const store = voiceStore(printNotice);
	const found = store.read().voices.find(isCalled(name));
	if (!found)
		throw new UsageError(`${name ? `There is no voice "${name}"` : 'Name a voice'}. See \`livecap voices list\`.`);
	await store.update(data => (data.voices = data.voices.filter(voice => !isCalled(name)(voice))));
	print(`Removed ${printable(found.name)}, and the voiceprint.`);
}

function list(asJson: boolean): void {
	const {voices} = voiceStore(printNotice).read();
	if (asJson) return printJson(voices.map(({name, seconds, addedAt}) => ({name, seconds, addedAt})));
	if (voices.length === 0) return print('No voices are learnt yet. Add one: livecap voices add NAME [FILE]');
	printTable([
		['NAME', 'SPEECH', 'ADDED'],
		...voices.map(({name, seconds, addedAt}) => [name, `${seconds} s`, addedAt.slice(0, 10)]),
	]);
}

export async function run(argv: string[]): Promise<void> {
	const {flags, words} = parseArguments(argv, {
		usage: 'voices [list|add NAME [FILE]|remove NAME]',
		about,
		flags: voiceFlags,
		maxWords: Infinity,
	});
	const action = choose('The action', words[0] ?? 'list', ['list', 'add', 'remove']);
	if (words.length > {list: 1, add: 3, remove: 2}[action])
		throw new UsageError('There are too many words. Put a name that has a space in quotes, and give one file.');
	if (action === 'list') return list(flags.json ?? false);
	return action === 'add' ? add(tidied(words[1]), words[2], flags) : remove(tidied(words[1]));
}
