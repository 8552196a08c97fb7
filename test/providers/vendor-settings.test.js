import assert from 'node:assert/strict';
import {test} from 'node:test';
import {cautionsOf, listUsdPerHour} from '../../dist/providers/catalog.js';
import {resolveSettings} from '../../dist/providers/resolve.js';
import {errorOfType} from '../../dist/providers/speechmatics/errors.js';
import {keyWithheld} from '../../dist/providers/speechmatics/identity.js';
import {chosen} from '../../dist/settings/preferences.js';
import {snippetOf} from '../../dist/settings/snippets.js';
import {parseVocabulary} from '../../dist/text/word-lists.js';
import {startAssemblyai} from '../support/assemblyai-stand-in.js';
import {assertRefused, livecap, scratchFile} from '../support/cli.js';
import {renderConsole} from '../support/console.js';
import {needs} from '../support/needs.js';
import {say, wav} from '../support/speech.js';
import {problemWith, startSpeechmatics} from '../support/speechmatics-stand-in.js';

const speech = scratchFile('speech.wav', wav(say([2])));
const exported = changes => JSON.parse(snippetOf(changes.provider, resolveSettings(changes)).text);
const codesOf = changes => cautionsOf(resolveSettings(changes)).map(({code}) => code);

test('the stand-in checks messages against the vendor’s spec', needs('shared'), () => {
	const start = config => ({
		message: 'StartRecognition',
		audio_format: {type: 'file'},
		transcription_config: {language: 'en', ...config},
	});
	assert.equal(problemWith(start({domain: 'medical'})), undefined);
	assert.match(problemWith(start({speaker_diarization_config: {sensitivity: 1}})), /additional properties/);
});

test('Speechmatics gets each setting under its own name', async t => {
	const server = await startSpeechmatics(t);
	const vocabulary = scratchFile('terms.csv', 'Term,Sounds like\ngnocchi,"nyohki, nokey"\nOkafor,\n');
	const flags =
		'--language en_GB --volume-threshold 3 --punctuation-sensitivity 0.3 --domain medical --speakers --max-speakers 4 --speaker-sensitivity 0.6';
	const options = ['enable_entities=true', 'transcript_filtering_config.remove_disfluencies=true'].flatMap(option => [
		'--vendor-option',
		option,
	]);
	const {code} = await livecap([
		speech,
		'--provider',
		'speechmatics',
		'--url',
		server.url,
		'--vocabulary',
		vocabulary,
		...flags.split(' '),
		...options,
	]);
	assert.deepEqual([code, server.violations], [0, []]);
	assert.deepEqual(server.sessions[0].received[0].transcription_config, {
		...exported({provider: 'speechmatics'}).transcription_config,
		audio_filtering_config: {volume_threshold: 3},
		output_locale: 'en-GB',
		domain: 'medical',
		punctuation_overrides: {sensitivity: 0.3},
		diarization: 'speaker',
		speaker_diarization_config: {max_speakers: 4, speaker_sensitivity: 0.6},
		additional_vocab: [{content: 'gnocchi', sounds_like: ['nyohki', 'nokey']}, {content: 'Okafor'}],
		enable_entities: true,
		transcript_filtering_config: {remove_disfluencies: true},
	});
});

test('AssemblyAI gets each setting, a model that we do not know, and options that its SDK does not', async t => {
	const server = await startAssemblyai(t);
	const flags =
		'--model stt-9 --interruption-delay 0 --no-continuous-partials --voice-focus far-field --speakers --max-speakers 3 --vendor-option shiny={"a":1}';
	const run = await livecap([
		speech,
		'--provider',
		'assemblyai',
		'--url',
		server.url,
		'--prompt',
		'A Vet’s call',
		...flags.split(' '),
	]);
	assert.match(
		run.stderr,
		/"stt-9" goes to AssemblyAI as typed, and is treated like assemblyai-stt-3-7-realtime-agent/,
	);
	assert.deepEqual(Object.fromEntries(server.sessions[0].url.searchParams), {
		sample_rate: '16000',
		session_heartbeat: 'true',
		speech_model: 'stt-9',
		language_codes: '["en"]',
		interruption_delay: '0',
		continuous_partials: 'false',
		prompt: 'A Vet’s call',
		voice_focus: 'far-field',
		speaker_labels: 'true',
		max_speakers: '3',
		shiny: '{"a":1}',
	});
});

test('with speakers, only what the user set overrides the vendor’s defaults', () => {
	const tuned = changes =>
		['vad_threshold', 'min_turn_silence'].map(
			name => exported({provider: 'assemblyai', speakers: true, ...changes})[name],
		);
	assert.deepEqual(
		[tuned({}), tuned({vadThreshold: 0.2, silenceTriggerSeconds: 0.5})],
		[
			[undefined, undefined],
			[0.2, 500],
		],
	);
	const set = resolveSettings({provider: 'assemblyai', speakers: true, vadThreshold: 0.2});
	assert.deepEqual(resolveSettings(chosen(set)), set);
});

test('a bad vendor option is refused, with the way to write it', async () => {
	const use = (option, provider = 'assemblyai') =>
		livecap(['config', 'export', '--provider', provider, '--vendor-option', option]);
	assertRefused(await use('terms=[a,b]'), 2, /terms needs KEY=JSON/);
	assertRefused(await use('sample_rate=8000'), 2, /always sends 16 kHz/);
	assertRefused(await use('__proto__.a=1', 'speechmatics'), 2, /cannot be named/);
	assertRefused(await use('a=1', 'local'), 2, /for a cloud provider/);
});

test('a language that we do not list goes through with a notice, unless the model could not be told of it', () => {
	const amharic = resolveSettings({provider: 'speechmatics', language: 'am-ET'});
	assert.deepEqual(
		[resolveSettings({maxDelaySeconds: 3}, amharic).language, codesOf(amharic)],
		['am', ['unlisted_language']],
	);
	assert.equal(resolveSettings({provider: 'local'}, amharic).language, 'en');
	assert.deepEqual(codesOf({provider: 'speechmatics', model: 'melia-1'}), ['unlisted_model']);
	assert.deepEqual(codesOf({provider: 'assemblyai', model: 'assemblyai-stt-3-7-realtime'}), []);
	assert.throws(
		() => resolveSettings({provider: 'assemblyai', model: 'universal-streaming-english', language: 'fr'}),
		/does not transcribe French/,
	);
});

test('a region or script becomes output_locale, and is remembered', () => {
	const localeOf = language =>
		exported(chosen(resolveSettings({provider: 'speechmatics', language}))).transcription_config.output_locale;
	assert.deepEqual(['en', 'en-gb', 'zh-TW', 'zh_CN.UTF-8', 'cmn-Hant', 'fr-CA', 'cmn_en'].map(localeOf), [
		undefined,
		'en-GB',
		'cmn-Hant',
		'cmn-Hans',
		'cmn-Hant',
		undefined,
		undefined,
	]);
	assert.equal(resolveSettings({language: 'en'}, resolveSettings({language: 'en-GB'})).locale, undefined);
});

test('a second column holds pronunciations only under that heading', () => {
	assert.deepEqual(parseVocabulary('Okafor, gnocchi', 'file'), {vocabulary: ['Okafor', 'gnocchi']});
	assert.deepEqual(parseVocabulary('term,notes\nOkafor,chair', 'file'), {vocabulary: ['Okafor']});
	assert.deepEqual(parseVocabulary('term,sounds_like\nCEO,see ee oh,sea oh', 'file').soundsLike, {
		CEO: ['see ee oh', 'sea oh'],
	});
	assert.deepEqual(codesOf({provider: 'assemblyai', vocabulary: ['CEO'], soundsLike: {CEO: ['sea oh']}}), [
		'setting_ignored',
	]);
});

test('an export says what it cannot carry', () => {
	const settings = resolveSettings({provider: 'speechmatics', turnMode: 'smart', domain: 'medical', ignoreBelowDb: 18});
	assert.deepEqual(snippetOf('assemblyai', settings).caveats, ['smart', 'forcing', 'ignoring', 'foreign']);
	const own = resolveSettings({
		provider: 'assemblyai',
		language: 'en-GB',
		continuousPartials: false,
		vendorOptions: {a: 'b c'},
	});
	assert.match(
		snippetOf('livecap', own).text,
		/--language en-GB .*--no-continuous-partials --vendor-option 'a="b c"'$/,
	);
});

test('add-ons are priced, and the rate shows its date', async () => {
	const rates = [
		{provider: 'speechmatics', model: 'standard'},
		{provider: 'speechmatics', translate: 'fr'},
		{provider: 'assemblyai', speakers: true, voiceFocus: 'near-field', vocabulary: ['a']},
		{provider: 'assemblyai', model: 'universal-streaming-english', vocabulary: ['a']},
	].map(changes => listUsdPerHour(resolveSettings(changes)));
	assert.deepEqual(rates, [0.45, 1.45, 0.67, 0.19]);
	assert.match((await livecap(['usage'])).stdout, /speechmatics .*\$0.8\/h, as of 2026-11/);
});

test('the console takes a typed setting, whatever keys it holds', async t => {
	const view = await renderConsole(t, {settings: {provider: 'speechmatics'}});
	await view.press('s', ...Array(6).fill('down'), 'enter', ...'squad', 'enter');
	assert.deepEqual(view.commands, [{type: 'settings', changes: {domain: 'squad'}}]);
	assert.match(view.screen(), /domain +squad/);
});

test('a setting that another overrides is named', () => {
	const cautions = changes =>
		cautionsOf(resolveSettings({provider: 'assemblyai', ...changes}))
			.map(({message}) => message)
			.join();
	for (const [changes, pattern] of [
		[{provider: 'speechmatics', vendorOptions: {max_delay: 3}}, /overrides --max-delay/],
		[{speakers: true, silenceTriggerSeconds: 0.7}, /leaves the silences to AssemblyAI/],
		[{latencyMode: 'max_accuracy', silenceTriggerSeconds: 0.3}, /trigger is not sent/],
		[{minTurnSilenceMs: 200, turnMode: 'smart'}, /Smart mode sets both/],
		[{language: 'en-GB'}, /en-GB goes as en/],
		[{latencyMode: 'balanced', vendorOptions: {shiny: 1}}, /^$/],
	])
		assert.match(cautions(changes), pattern);
});

test('a change of provider pins no default, and says that it forgets a private server', async () => {
	const {home} = await livecap([
		'config',
		'set',
		'--provider',
		'speechmatics',
		'--speakers',
		'--url',
		'ws://127.0.0.1:1/v2',
	]);
	assert.match(
		(await livecap(['config', 'set', 'provider', 'assemblyai'], {home})).stderr,
		/127.0.0.1:1.* is forgotten/,
	);
	assert.equal(JSON.parse((await livecap(['config', 'export'], {home})).stdout).vad_threshold, undefined);
});

test('an export takes the flags of the vendor that it names', async () => {
	const exportOf = async (...words) => JSON.parse((await livecap(['config', 'export', ...words])).stdout);
	assert.equal((await exportOf('speechmatics', '--model', 'standard')).transcription_config.model, 'standard');
	assert.equal((await exportOf('assemblyai', '--vendor-option', 'shiny=1')).shiny, 1);
});

test('a key that was not sent is neither passed nor blamed', async t => {
	const tryKey = async ({url}) =>
		livecap(['keys', 'test', 'speechmatics', '--url', url], {env: {SPEECHMATICS_API_KEY: 'unused-key'}});
	assert.match((await tryKey(await startSpeechmatics(t))).stdout, /with no key\. No key is sent to a private server/);
	assert.match(errorOfType('not_authorised', '', keyWithheld({url: 'ws://127.0.0.1/v2'})).message, /AUTH_URL/);
});
