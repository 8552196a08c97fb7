import fs from 'node:fs';
import http from 'node:http';
import Ajv from 'ajv';
import {parse} from 'yaml';
import {Ear} from './ear.js';
import {sharedPath} from './needs.js';
import {startStandIn} from './stand-in.js';

const resultEverySeconds = 0.35;
const temporaryKey = 'temporary-key-abcdef';

const specFile = sharedPath('specs/speechmatics-realtime.yaml');
// A translation comes a while after its sentence.
const translationLagSeconds = 1;

let ajv;

/** Checks a client's message against the vendor's own spec, in which any unknown field is made an error. */
export function problemWith(message) {
	if (!fs.existsSync(specFile)) return undefined;
	if (!ajv) {
		const {components} = parse(fs.readFileSync(specFile, 'utf8'));
		for (const name of [
			'StartRecognition',
			'TranscriptionConfig',
			'MidSessionTranscriptionConfig',
			'ConversationConfig',
			'SpeakerDiarizationConfig',
			'PunctuationOverrides',
			'AudioFilteringConfig',
			'AdditionalVocabObject',
		]) {
			components.schemas[name].additionalProperties = false;
		}

		ajv = new Ajv({strict: false, validateFormats: false, validateSchema: false}).addSchema({components}, 'spec');
	}

	const validate = ajv.getSchema(`spec#/components/schemas/${message.message}`);
	return validate(message) ? undefined : ajv.errorsText(validate.errors);
}

function createSession(link, {clockSpeed}) {
	const ear = new Ear();
	let config;
	let translation;
	let frames = 0;
	let reportedSeconds = 0;
	let lastWord;
	let sentence = [];
	const translations = [];

	function fail(type, code, reason = type) {
		link.send({message: 'Error', type, reason});
		link.close(code);
	}

	function reject(why) {
		link.violate(why);
		fail('invalid_message', 1003, why);
	}

	function sendResults(message, words, extra = {}, isSentenceEnd = false) {
		const speaker = word => (config.diarization === 'speaker' ? `S${word.start < 2.5 ? 1 : 2}` : 'UU');
		const results = words.map(word => ({
			type: 'word',
			start_time: word.start,
			end_time: word.end,
			alternatives: [{content: word.text, confidence: 0.9, speaker: speaker(word)}],
		}));
		const stop = {
			type: 'punctuation',
			attaches_to: 'previous',
			start_time: lastWord?.end,
			end_time: lastWord?.end,
			alternatives: [{content: '.'}],
		};
		const settled =
			words.at(-1)?.end ?? (ear.words.length > 0 || ear.isHearing ? (lastWord?.end ?? 0) : ear.seconds - 0.1);
		link.send({
			message,
			...extra,
			metadata: {start_time: 0, end_time: settled, transcript: 'unused '},
			results: isSentenceEnd ? [stop] : results,
		});
	}

	function finalise(count, extra) {
		const words = ear.words.splice(0, count);
		lastWord = words.at(-1) ?? lastWord;
		sentence.push(...words);
		sendResults('AddTranscript', words, extra);
	}

	// As in the recorded session, the full stop comes in a final of its own.
	function endUtterance(extra) {
		finalise(Infinity, extra);
		if (sentence.length > 0) sendResults('AddTranscript', [], extra, true);
		sendResults('AddPartialTranscript', []);
		link.send({message: 'EndOfUtterance', ...extra, metadata: {start_time: ear.seconds, end_time: ear.seconds}});
		if (translation && sentence.length > 0) {
			const results = [{content: `traduit ${sentence.length}`, start_time: sentence[0].start, end_time: lastWord.end}];
			for (const language of translation.target_languages) {
				const message = {message: 'AddTranslation', language, results};
				translations.push({dueSeconds: ear.seconds + translationLagSeconds, message});
			}
		}

		sentence = [];
	}

	function sendTranslations(untilSeconds) {
		while (translations[0]?.dueSeconds <= untilSeconds) link.send(translations.shift().message);
	}

	const handlers = {
		StartRecognition(message) {
			if (message.audio_format.encoding !== 'pcm_s16le' || message.audio_format.sample_rate !== 16_000)
				return reject('wrong audio format');
			config = message.transcription_config;
			translation = message.translation_config;
			link.send({message: 'Info', type: 'concurrent_session_usage', reason: '1 of 2'});
			link.send({
				message: 'RecognitionStarted',
				id: 'id',
				language_pack_info: {word_delimiter: ['cmn', 'ja', 'yue'].includes(config.language) ? '' : ' '},
			});
		},
		SetRecognitionConfig({transcription_config: changes}) {
			if ((changes.language ?? config.language) !== config.language) return reject('language changed');
			// The harsher reading: what is left out goes back to its default.
			config = {language: config.language, diarization: config.diarization, ...changes};
		},
		ForceEndOfUtterance: () => endUtterance({forced: true}),
		EndOfStream(message) {
			if (message.last_seq_no !== frames) return reject(`last_seq_no ${message.last_seq_no} of ${frames}`);
			const finish = () => {
				ear.endWord();
				finalise(Infinity);
				sendTranslations(Infinity);
				link.send({message: 'EndOfTranscript'});
			};

			setTimeout(finish, link.fault.kind === 'late' ? 7000 / clockSpeed : 0);
		},
	};

	return {
		ear,
		refuseForQuota: () => link.close(4005),
		endForLimit: () => fail('session_timeout', 1008),
		message(message) {
			const problem =
				problemWith(message) ?? (Boolean(config) === (message.message === 'StartRecognition') && 'out of order');
			return problem ? reject(problem) : handlers[message.message](message);
		},
		audio(bytes) {
			if (!config) return reject('audio before RecognitionStarted');
			ear.hear(bytes);
			link.send({message: 'AudioAdded', seq_no: ++frames});
			sendTranslations(ear.seconds);
			const trigger = config.conversation_config?.end_of_utterance_silence_trigger;
			const last = ear.words.at(-1) ?? sentence.at(-1);
			if (trigger && last && !ear.isHearing && ear.seconds - last.end >= trigger) return endUtterance();
			if (ear.seconds - reportedSeconds < resultEverySeconds) return;
			reportedSeconds = ear.seconds;
			finalise(ear.words.filter(word => ear.seconds + resultEverySeconds - word.end >= (config.max_delay ?? 4)).length);
			if (config.enable_partials) sendResults('AddPartialTranscript', ear.words);
		},
	};
}

/** With `apiKey` it demands that as a Bearer header, or else a temporary key, which it also issues. */
export async function startSpeechmatics(t, {apiKey, clockSpeed = 1, faultFor, lagMs} = {}) {
	const server = http.createServer((request, response) => {
		const isValid =
			request.method === 'POST' &&
			request.url === '/v1/api_keys?type=rt' &&
			request.headers.authorization === `Bearer ${apiKey}`;
		response.writeHead(isValid ? 201 : 403).end(JSON.stringify(isValid ? {key_value: temporaryKey} : {}));
	});
	const standIn = await startStandIn(t, server, {
		scheme: 'ws',
		route: '/v2',
		faultFor,
		lagMs,
		authorise: ({url, headers}) =>
			apiKey && !url.includes(`jwt=${temporaryKey}`) && headers.authorization !== `Bearer ${apiKey}` ? 401 : undefined,
		createSession: link => createSession(link, {clockSpeed}),
	});
	return Object.assign(standIn, {authUrl: standIn.url.replace('ws:', 'http:')});
}
