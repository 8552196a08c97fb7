import fs from 'node:fs';
import https from 'node:https';
import path from 'node:path';
import {Ear} from './ear.js';
import {startStandIn} from './stand-in.js';

const classicModels = ['universal-streaming-english', 'universal-streaming-multilingual'];
const proModels = ['universal-3-6-pro', 'universal-3-5-pro'];
const presets = {min_latency: [128, 640], balanced: [128, 1280], max_accuracy: [512, 2560]};
const updatable = [
	'type',
	'min_turn_silence',
	'max_turn_silence',
	'vad_threshold',
	'end_of_turn_confidence_threshold',
	'mode',
];
const paceSlackSeconds = 0.5;

function createSession(link, {apiKey, clockSpeed, closesTwice, lifetimeSeconds}) {
	const query = Object.fromEntries(link.url.searchParams);
	const isPro = proModels.includes(query.speech_model);
	const ear = new Ear();
	const openedMs = performance.now();
	let maxSilenceMs = Number(query.max_turn_silence ?? presets[query.mode ?? 'balanced'][1]);
	let order = 0;
	let shownWords = 0;
	let heartbeat;

	function fail(code, error) {
		link.send({type: 'Error', error_code: code, error});
		link.socket.close(code);
	}

	function reject(code, why) {
		link.violate(why);
		fail(code, why);
	}

	function sendTurn(isEnd, isFormatted) {
		const words = ear.words.map(({text, start, end}, index) => {
			const isLast = index === ear.words.length - 1;
			return {
				text: isEnd && isFormatted && isLast ? `${text}.` : text,
				start: Math.round(1000 * start),
				end: Math.round(1000 * end),
				word_is_final: isEnd || (!isPro && !isLast),
			};
		});
		const transcript = words
			.filter(word => isPro || word.word_is_final)
			.map(({text}) => text)
			.join(' ');
		const speaker = query.speaker_labels ? {speaker_label: isEnd ? 'AB'[order % 2] : 'PENDING'} : {};
		link.send({
			type: 'Turn',
			turn_order: order,
			end_of_turn: isEnd,
			turn_is_formatted: isFormatted,
			transcript,
			words,
			...speaker,
		});
		shownWords = words.length;
	}

	function endTurn() {
		if (ear.words.length === 0) return;
		if (closesTwice && !isPro) sendTurn(true, false);
		sendTurn(true, isPro || query.format_turns === 'true');
		ear.words = [];
		shownWords = 0;
		order++;
	}

	const handlers = {
		ForceEndpoint: endTurn,
		UpdateConfiguration(message) {
			const unknown = Object.keys(message).find(name => !updatable.includes(name) || (name === 'mode' && !isPro));
			if (unknown) return reject(3006, `cannot update ${unknown}`);
			if (message.min_turn_silence > message.max_turn_silence) return reject(3006, 'min over max');
			maxSilenceMs = message.max_turn_silence ?? presets[message.mode]?.[1] ?? maxSilenceMs;
		},
		Terminate() {
			const finish = () => {
				// The harsher reading: an open turn is sent as it stands, and never closed.
				ear.endWord();
				if (ear.words.length > 0) sendTurn(false, false);
				link.send({type: 'Termination'});
				link.socket.close(1000);
			};

			setTimeout(finish, link.fault.kind === 'late' ? 7000 / clockSpeed : 0);
		},
	};

	link.socket.on('close', () => clearInterval(heartbeat));
	return {
		ear,
		refuseForQuota: () => fail(1008, 'Too many concurrent sessions'),
		endForLimit: () => fail(3008, 'Session expired'),
		open() {
			const given = link.headers.authorization;
			if (apiKey && given !== apiKey) return fail(1008, `Unauthorized Connection: invalid key ${given}`);
			if (!isPro && !classicModels.includes(query.speech_model)) return reject(3006, 'no model named');
			if (query.sample_rate !== '16000' || (query.mode && !isPro)) return reject(3006, 'bad parameter');
			link.send({
				type: 'Begin',
				id: 'id',
				expires_at: Date.now() / 1000 + lifetimeSeconds,
				configuration: {model: query.speech_model},
			});
			if (query.session_heartbeat === 'true')
				heartbeat = setInterval(() => link.send({type: 'Heartbeat'}), 5000 / clockSpeed);
		},
		message: message => (handlers[message.type] ?? (() => reject(3006, 'unknown message')))(message),
		audio(bytes) {
			const frameMs = bytes.length / 32;
			if (frameMs < 50 || frameMs > 1000) return reject(3007, `a frame of ${frameMs} ms`);
			ear.hear(bytes);
			const elapsedSeconds = ((performance.now() - openedMs) / 1000) * clockSpeed;
			if (ear.seconds > elapsedSeconds + paceSlackSeconds) return reject(3007, 'faster than real time');
			if (elapsedSeconds > lifetimeSeconds) return reject(3008, 'kept past its limit');
			if (!ear.isHearing && 1000 * (ear.seconds - ear.words.at(-1)?.end) >= maxSilenceMs) endTurn();
			else if (ear.words.length > shownWords) sendTurn(false, false);
		},
	};
}

/** Needs the certificate that `npm test` makes and trusts. */
export async function startAssemblyai(
	t,
	{apiKey, clockSpeed = 1, closesTwice = false, lifetimeSeconds = 10_800, faultFor} = {},
) {
	const read = name => fs.readFileSync(path.join(process.env.LIVECAP_TEST_SCRATCH, name));
	return startStandIn(t, https.createServer({cert: read('certificate.pem'), key: read('key.pem')}), {
		scheme: 'wss',
		route: '/v3/ws',
		faultFor,
		authorise: () => undefined,
		createSession: link => createSession(link, {apiKey, clockSpeed, closesTwice, lifetimeSeconds}),
	});
}
