import assert from 'node:assert/strict';
import {test} from 'node:test';
import {lanesFrom} from '../../dist/commands/compare-flag.js';
import {contendersFrom} from '../../dist/commands/tune/contenders.js';
import {controlsOf, providers} from '../../dist/providers/catalog.js';
import {Fallback} from '../../dist/providers/relay/fallback.js';
import {Leg} from '../../dist/providers/relay/leg.js';
import {resolveSettings} from '../../dist/providers/resolve.js';
import {LaneSettings} from '../../dist/session/lane-settings.js';
import {assertRefused} from '../support/cli.js';
import {livecapHere, withEnvironment} from '../support/in-process.js';

const url = 'ws://127.0.0.1:9/v2';
const lanesOf = (flags, settings = {}, presets = {}) => lanesFrom(flags, {settings, presets}, () => {});
const fitted = (lanes, lane = 'A') =>
	lanes
		.announcement(lane)
		.filter(({code}) => code === 'setting_fitted')
		.map(({message}) => message)
		.join('\n');

function after(lanes, ...steps) {
	for (const changes of steps) lanes.change('A', changes);
	return lanes.get('A');
}

test('any path of providers gives the settings of the direct path, and no shared wish is fitted in silence', () => {
	let state = 19;
	const below = count => (state = (state * 48_271) % 2_147_483_647) % count;
	const pick = items => items[below(items.length)];
	const valueFor = ({kind, min, max, choices, default: usual}) =>
		kind === 'number' ? pick([min, max, usual ?? min]) : pick(choices ?? (kind === 'text' ? ['a'] : [true, false]));
	for (let round = 0; round < 200; round++) {
		const {name: provider, models, cloud} = pick(providers);
		const {name: model, languages} = pick(models);
		const controls = controlsOf({provider, model}).filter(({key}) => key !== 'minTurnSilenceMs' && below(3) === 0);
		const values = Object.fromEntries(controls.map(control => [control.key, valueFor(control)]));
		const own = cloud && below(2) ? {url, vendorOptions: {shiny: round}} : {};
		const asked = {provider, model, language: pick(languages), ...values, ...own};
		const path = Array.from({length: 1 + below(4)}, () => ({provider: pick(providers).name}));
		const about = JSON.stringify([asked, path]);

		const direct = LaneSettings.from(asked);
		const there = after(direct, path.at(-1));
		const lanes = LaneSettings.from(asked);
		assert.deepEqual(after(lanes, ...path), there, about);
		assert.deepEqual(after(lanes, {provider}), resolveSettings(asked), about);

		const told = fitted(direct);
		// Labels that are made on this machine, as for Flux, grant the wish for speakers.
		const granted = {...there, speakers: Boolean(there.speakers)};
		for (const {key, flag} of controlsOf(there).filter(({key}) => key in values))
			assert.equal(told.includes(`--${flag} is `), granted[key] !== values[key], `${key} in ${about}`);
		if (there.language === 'en' && asked.language !== 'en') assert.match(told, /Transcribing in English/, about);
	}
});

test('French outlasts a provider that lacks it, which says so once', () => {
	const lanes = LaneSettings.from({provider: 'speechmatics', language: 'fr-CA', speakers: true});
	assert.equal(after(lanes, {provider: 'local'}).language, 'en');
	assert.match(fitted(lanes), /^Transcribing in English, not "fr".*pull kroko-fr/);
	after(lanes, {maxDelaySeconds: 3});
	assert.equal(fitted(lanes), '');
	const {language, locale, speakers} = after(lanes, {provider: 'speechmatics'});
	assert.deepEqual([language, locale, speakers], ['fr', 'fr-CA', true]);
});

test('a value that equals a default is a wish, and a default is none', async () => {
	const inB = async flags => (await lanesOf({...flags, compare: ['provider=assemblyai']})).get('B');
	assert.equal((await inB({'max-delay': '2'})).maxDelaySeconds, 2);
	assert.equal((await inB({})).maxDelaySeconds, 5);
	assert.equal((await inB({provider: 'speechmatics', region: 'eu'})).region, 'eu');
	assert.equal((await inB({provider: 'speechmatics'})).region, 'global');
});

test('a preset is fitted to each provider afresh, and says so', async () => {
	const builtIn = await lanesOf({preset: 'voice-agent', compare: ['provider=assemblyai']});
	assert.equal(builtIn.get('B').maxDelaySeconds, 5);
	assert.match(fitted(builtIn, 'B'), /preset’s --max-delay of 1 s is too low/);
	assert.equal(after(builtIn, {provider: 'assemblyai'}, {provider: 'local'}).maxDelaySeconds, 1);
	assert.equal(after(builtIn, {maxDelaySeconds: 1}, {provider: 'assemblyai'}).maxDelaySeconds, 1);

	const own = await lanesOf({provider: 'speechmatics', preset: 'slow'}, {}, {slow: {silenceTriggerSeconds: 3}});
	assert.match(fitted(own), /--silence-trigger is 2 s, not 3 s, since speechmatics/);
	assert.equal(after(own, {provider: 'local'}).silenceTriggerSeconds, 3);
	assert.throws(() => after(own, {fromPreset: {values: {url}}}), /only turn settings/);
});

test('a lane or contender that lacks the language is refused, and a stored language warns', async () => {
	const french = {provider: 'speechmatics', language: 'fr'};
	await assert.rejects(lanesOf({...french, compare: ['provider=local']}), /lane B: .*French.*add language=en/);
	assert.equal((await lanesOf({...french, compare: ['provider=local,language=en']})).get('B').language, 'en');
	assert.match(fitted(await lanesOf({provider: 'local', compare: ['max-delay=1']}, french)), /English, not "fr"/);

	const {home} = await livecapHere(['config', 'set', '--provider', 'speechmatics', '--language', 'fr']);
	const tuning = withEnvironment({LIVECAP_HOME: home}, () => contendersFrom({'max-delay': '1'}, () => {}));
	await assert.rejects(tuning, /French.*add --language en/);
});

test('wishes go with a lane that is copied or swapped, but the translation stays with A', () => {
	const lanes = LaneSettings.from({provider: 'speechmatics', model: 'standard', language: 'fr', translate: 'en'});
	const first = lanes.get('A');
	after(lanes, {provider: 'local'});
	lanes.copy('A');
	after(lanes, {language: 'en'});
	lanes.swap('B');
	assert.deepEqual(after(lanes, {provider: 'speechmatics'}), first);
	lanes.change('B', {provider: 'speechmatics'});
	assert.deepEqual([lanes.get('B').language, lanes.get('B').translate], ['en', undefined]);
});

test('a private server is used when its provider is picked later, whether stored or another lane’s', async () => {
	const stored = await lanesOf({provider: 'local'}, {provider: 'speechmatics', url});
	assert.equal(after(stored, {provider: 'speechmatics'}).url, url);
	const compared = await lanesOf({compare: [`provider=speechmatics,url=${url}?token=hunter22`]});
	assert.doesNotMatch(JSON.stringify(compared.announcement('A')), /hunter22/);
	assert.equal(after(compared, {provider: 'speechmatics'}).url, `${url}?token=hunter22`);
});

const idleProvider = {start: async () => {}, update() {}};
const legContext = {
	createProvider: async () => idleProvider,
	clock: {nowMs: () => 0, every() {}, after: (_, go) => go()},
};

test('a refused change of provider loses no wish', async () => {
	const lanes = LaneSettings.from({provider: 'speechmatics', language: 'fr', domain: 'medical'});
	const leg = new Leg(after(lanes, {provider: 'local'}), legContext);
	await leg.start();
	leg.update(after(lanes, {provider: 'assemblyai', url, silenceTriggerSeconds: 0.4}));
	lanes.revert('A', leg.settings);
	assert.deepEqual(lanes.get('A'), resolveSettings({silenceTriggerSeconds: 0.4}));
	assert.equal(after(lanes, {provider: 'assemblyai'}).url, url);
	const {language, domain} = after(lanes, {provider: 'speechmatics'});
	assert.deepEqual([language, domain], ['fr', 'medical']);
});

test('the fallback’s leg takes what was asked for, and not the service’s limits or defaults', async () => {
	const legFor = settings => new Promise((resolve, reject) => new Fallback(legContext, resolve, reject).arm(settings));
	const lanes = LaneSettings.from({silenceTriggerSeconds: 3});
	const leg = await legFor(after(lanes, {provider: 'speechmatics', fallback: 'local'}));
	assert.equal(leg.settings.silenceTriggerSeconds, 3);
	leg.update(after(lanes, {provider: 'assemblyai', turnMode: 'smart'}));
	assert.deepEqual(leg.settings, resolveSettings({silenceTriggerSeconds: 3, turnMode: 'smart'}));
});

test('--compare reads keys as people type them, and takes the rest from lane A', async () => {
	const flags = {provider: 'local', 'silence-trigger': '3', 'turn-mode': 'smart', translate: 'fr'};
	const stored = {provider: 'speechmatics', url, vocabulary: ['Ada']};
	const lane = async text => (await lanesOf({...flags, compare: [text]}, stored)).get('B');
	const expected = resolveSettings({
		silenceTriggerSeconds: 0.4,
		maxDelaySeconds: 1,
		turnMode: 'smart',
		vocabulary: ['Ada'],
	});
	for (const text of [
		'silence-trigger=0.4,max-delay=1',
		' --Silence_Trigger = 0,4 , MAX-DELAY=1000ms,',
		'preset=voice-agent,turn-mode=smart,end_of_utterance_silence_trigger=400ms',
	])
		assert.deepEqual(await lane(text), expected, text);
	const cloud = await lane('provider=speechmatics');
	assert.deepEqual(
		[cloud.url, cloud.silenceTriggerSeconds, cloud.turnMode, cloud.vocabulary],
		[url, 2, 'smart', ['Ada']],
	);
	assert.equal((await lane('vocabulary=none')).vocabulary, undefined);
	assert.equal((await lane('provider=assemblyai,prompt=Banks, cards and loans')).prompt, 'Banks, cards and loans');
});

test('a wrong --compare is refused, with its lane', async () => {
	for (const [lanes, pattern] of [
		[['0.4'], /lane B: Give each setting as KEY=VALUE/],
		[['max-delay=1', 'speed=2'], /lane C: There is no setting "speed"/],
		[['provider=speechmatics,silence-trigger=3'], /lane B: --silence-trigger cannot be 3. speechmatics allows/],
		[['max-delay=1,max-delay=2'], /max-delay twice/],
		[Array(4).fill('max-delay=1'), /3 times at most/],
	]) {
		assertRefused(await livecapHere(['run', '--demo', ...lanes.flatMap(text => ['--compare', text])]), 2, pattern);
	}
});

test('--help groups the flags, and names the providers that each is for', async () => {
	const headingsOf = async command => {
		const {message} = await livecapHere([command, '--help']).catch(help => help);
		return flag => new RegExp(`^(\\S.*):\\n(?: .*\\n)*?  --${flag}\\s`, 'm').exec(message)?.[1];
	};

	assert.deepEqual(['demo', 'max-delay', 'threads', 'domain', 'prompt', 'region'].map(await headingsOf('run')), [
		'Input',
		'Settings for every provider',
		'Local only',
		'Speechmatics only',
		'AssemblyAI only',
		'Speechmatics, AssemblyAI and Deepgram only',
	]);
	for (const command of ['config', 'tune', 'serve', 'engine'])
		assert.equal((await headingsOf(command))('prompt'), 'AssemblyAI only', command);
});
