import assert from 'node:assert/strict';
import {test} from 'node:test';
import {cautionsOf, listUsdPerHour} from '../../dist/providers/catalog.js';
import {differingFromDefaults, resolveSettings} from '../../dist/providers/resolve.js';
import {liveConfig} from '../../dist/providers/speechmatics/config.js';
import {errorOfType} from '../../dist/providers/speechmatics/errors.js';
import {keyWithheld} from '../../dist/providers/speechmatics/identity.js';
import {snippetOf} from '../../dist/settings/snippets.js';
import {parseVocabulary} from '../../dist/text/word-lists.js';
import {startAssemblyai} from '../support/assemblyai-stand-in.js';
import {assertRefused, livecap, scratchFile} from '../support/cli.js';
import {renderConsole} from '../support/console.js';
import {livecapHere} from '../support/in-process.js';
import {needs} from '../support/needs.js';
import {say, wav} from '../support/speech.js';
import {problemWith, startSpeechmatics} from '../support/speechmatics-stand-in.js';

// Only the opening of each connection matters here, and AssemblyAI takes audio no faster than real time.
const speech = scratchFile('speech.wav', wav(say([2]).subarray(0, 4000)));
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
		[tuned({}), tuned({vadThreshold: 0.2, silenceTriggerSeconds: 0.5}), tuned({silenceTriggerSeconds: 0.7})],
		[
			[undefined, undefined],
			[0.2, 500],
			[undefined, 700],
		],
	);
	assert.doesNotMatch(snippetOf('livecap', resolveSettings({provider: 'assemblyai', speakers: true})).text, /trigger/);
	const set = resolveSettings({provider: 'assemblyai', speakers: true, vadThreshold: 0.2});
	assert.deepEqual(resolveSettings(differingFromDefaults(set)), set);
});

test('a bad vendor option is refused, with the way to write it', async () => {
	const use = (option, provider = 'assemblyai') =>
		livecapHere(['config', 'export', '--provider', provider, '--vendor-option', option]);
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
		exported(differingFromDefaults(resolveSettings({provider: 'speechmatics', language}))).transcription_config
			.output_locale;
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
	const flux = resolveSettings({provider: 'deepgram', model: 'flux', eotThreshold: 0.65});
	assert.deepEqual(
		[
			flux,
			resolveSettings({provider: 'local'}, resolveSettings({model: 'nova-3'}, flux)),
			resolveSettings({silenceTriggerSeconds: 0.5}, flux),
		].map(each => snippetOf('deepgram', each).caveats.includes('foreign')),
		[false, true, true],
	);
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
	assert.match((await livecapHere(['usage'])).stdout, /speechmatics .*\$0.8\/h, as of 2026-11/);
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
		[{provider: 'speechmatics', vendorOptions: {language: 'fr'}}, /overrides --language/],
		[{provider: 'speechmatics', vendorOptions: {conversation_config: null}}, /overrides --silence-trigger/],
		[
			{provider: 'speechmatics', vendorOptions: {conversation_config: {end_of_utterance_silence_trigger: 1}}},
			/overrides --silence-trigger/,
		],
		[{speakers: true}, /leaves the silences to AssemblyAI/],
		[{minTurnSilenceMs: 200, maxTurnSilenceMs: 900, silenceTriggerSeconds: 0.3}, /both set, so the trigger/],
		[{latencyMode: 'max_accuracy', silenceTriggerSeconds: 0.3}, /trigger is not sent/],
		[{minTurnSilenceMs: 200, turnMode: 'smart'}, /Smart mode sets both/],
		[{language: 'en-GB'}, /en-GB goes as en/],
		[{latencyMode: 'balanced', vendorOptions: {shiny: 1}}, /^$/],
	])
		assert.match(cautions(changes), pattern);
});

test('continuous partials are asked for with speakers, where the vendor has them off', () => {
	const sent = changes => exported({provider: 'assemblyai', ...changes}).continuous_partials;
	assert.deepEqual([{}, {speakers: true}, {speakers: true, continuousPartials: false}].map(sent), [
		undefined,
		true,
		false,
	]);
});

test('auto is left to the models that find the language, and refused by the others', () => {
	const auto = {provider: 'assemblyai', language: 'Auto'};
	assert.deepEqual([exported(auto).language_codes, codesOf(auto)], [undefined, []]);
	assert.equal(resolveSettings({...auto, model: 'universal-streaming-multilingual'}).language, 'auto');
	for (const provider of ['speechmatics', 'local'])
		assert.throws(() => resolveSettings({...auto, provider}), /must be told the language.*--provider assemblyai/);
	assert.ok(snippetOf('speechmatics', resolveSettings(auto)).caveats.includes('language'));
});

test('a vendor option of null removes its key, and Speechmatics’ updates keep to the options', async () => {
	const without = async (provider, key) =>
		JSON.parse((await livecapHere(['config', 'export', provider, '--vendor-option', `${key}=null`])).stdout);
	assert.ok(!('language_codes' in (await without('assemblyai', 'language_codes'))));
	const trigger = 'conversation_config.end_of_utterance_silence_trigger';
	assert.ok(!('conversation_config' in (await without('speechmatics', trigger)).transcription_config));
	assert.deepEqual(await without('speechmatics', 'a.b'), exported({provider: 'speechmatics'}));

	const before = resolveSettings({provider: 'speechmatics', vendorOptions: {[trigger]: 1.5, max_delay_mode: null}});
	assert.deepEqual(liveConfig(resolveSettings({silenceTriggerSeconds: 0.4}, before), before), {
		language: 'en',
		enable_partials: true,
		max_delay: 2,
		conversation_config: {end_of_utterance_silence_trigger: 1.5},
	});
});

test('an export takes the flags of the vendor that it names', async () => {
	const exportOf = async (...words) => JSON.parse((await livecapHere(['config', 'export', ...words])).stdout);
	assert.equal((await exportOf('speechmatics', '--model', 'standard')).transcription_config.model, 'standard');
	assert.equal((await exportOf('assemblyai', '--vendor-option', 'shiny=1')).shiny, 1);
});

test('doctor says where each key goes, and which wish is not granted', async () => {
	const set = async (home, ...words) => livecapHere(['config', 'set', ...words], {home});
	const {home} = await set(
		undefined,
		'--provider',
		'assemblyai',
		'--url',
		'wss://127.0.0.1:9/?a=hunter22',
		'--speakers',
	);
	await set(home, '--provider', 'speechmatics', '--url', 'ws://127.0.0.1:9/v2', '--language', 'eo');
	// The missing model and device fail their checks at once, and the other checks still run.
	const {stdout} = await livecapHere(['doctor', '--provider', 'local', '--model', 'whisper-tiny', '--device', '?'], {
		home,
	});
	assert.match(stdout, /warn +settings Transcribing in English, not "eo"/);
	assert.match(stdout, /warn +model +--speakers needs campplus.*models pull campplus/);
	assert.match(stdout, /Speechmatics: No key is sent.*\n.*AssemblyAI: .* goes to 127.0.0.1:9\. /);
});

test('a key that was not sent is neither passed nor blamed', async t => {
	const tryKey = async ({url}) =>
		livecapHere(['keys', 'test', 'speechmatics', '--url', url], {env: {SPEECHMATICS_API_KEY: 'unused-key'}});
	assert.match((await tryKey(await startSpeechmatics(t))).stdout, /with no key\. No key is sent to a private server/);
	assert.match(errorOfType('not_authorised', '', keyWithheld({url: 'ws://127.0.0.1/v2'})).message, /AUTH_URL/);
});
