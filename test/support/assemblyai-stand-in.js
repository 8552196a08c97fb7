import http from 'node:http';
import {classicWords, proWords, quirkOf, revisionsOf, withSpeakers} from './assemblyai-turns.js';
import {Ear} from './ear.js';
import {secureServer, startStandIn} from './stand-in.js';

const classicModels = ['universal-streaming-english', 'universal-streaming-multilingual'];
/** The two silences and the delay before the first partial, in ms. */
const presets = {
	classic: [400, 1280, 0],
	speakers: [640, 768, 500],
	min_latency: [128, 640, 0],
	balanced: [128, 1280, 500],
	max_accuracy: [512, 2560, 500],
};
const presetNames = ['min_turn_silence', 'max_turn_silence', 'interruption_delay'];
const proOnly = ['mode', 'interruption_delay', 'continuous_partials', 'prompt', 'voice_focus'];
const updatable = [
	'type',
	...presetNames,
	'vad_threshold',
	'end_of_turn_confidence_threshold',
	'mode',
	'continuous_partials',
	'prompt',
];
const paceSlackSeconds = 0.5;
// Audio is in flight for this long before the model has heard it.
const inFlightBytes = 2 * 16_000 * 0.25;

const presetOf = name => Object.fromEntries(presetNames.map((key, index) => [key, presets[name][index]]));

function createConnection(link, {apiKey, clockSpeed, closesTwice, lifetimeSeconds, leavesTurnOpen}) {
	const query = Object.fromEntries(link.url.searchParams);
	const isPro = !classicModels.includes(query.speech_model);
	const hasSpeakers = query.speaker_labels === 'true';
	const labelledTurns = [];
	const ear = new Ear();
	const openedMs = performance.now();
	const config = {...presetOf(isPro ? (hasSpeakers ? 'speakers' : (query.mode ?? 'balanced')) : 'classic'), ...query};
	let inFlight = Buffer.alloc(0);
	let order = 0;
	let turn = {};
	let heartbeat;

	function fail(code, error) {
		link.send({type: 'Error', error_code: code, error});
		link.close(code);
	}

	function reject(code, why) {
		link.violate(why);
		fail(code, why);
	}

	function sendTurn(isEnd, isFormatted) {
		const how = {
			isEnd,
			isFormatted,
			isHearing: ear.isHearing,
			nowSeconds: ear.seconds,
			partialCount: turn.partialCount ?? 0,
		};
		const words = (isPro ? proWords : classicWords)(ear.words, how);
		const transcript = words
			.filter(word => isPro || word.word_is_final)
			.map(({text}) => text)
			.join(' ');
		const flags = {end_of_turn: isEnd, turn_is_formatted: isFormatted};
		link.send({
			type: 'Turn',
			turn_order: order,
			...flags,
			transcript,
			words,
			...(hasSpeakers && isEnd && (labelledTurns[order] = withSpeakers(words, order))),
		});
		turn = {
			partialCount: how.partialCount + 1,
			shownWords: ear.words.length + ear.isHearing / 2,
			shownSeconds: ear.seconds,
		};
	}

	function endTurn() {
		if (ear.words.length === 0) return;
		if (closesTwice && !isPro) sendTurn(true, false);
		sendTurn(true, isPro || query.format_turns === 'true');
		ear.words = [];
		turn = {};
		order++;
	}

	function hear(byteCount) {
		ear.hear(inFlight.subarray(0, byteCount));
		inFlight = inFlight.subarray(byteCount);
	}

	/** Pro sends one partial early in a turn, then few, and one at a pause of the minimum silence. */
	function isPartialDue(silenceMs) {
		if (!isPro) return ear.words.length + ear.isHearing / 2 > (turn.shownWords ?? 0);
		const pauseMs = Number(config.min_turn_silence);
		if (silenceMs >= pauseMs) return !(turn.shownSeconds >= ear.words.at(-1).end + pauseMs / 1000);
		// Speaker labels turn continuous partials off by default, but an explicit value wins.
		const everySeconds = String(config.continuous_partials ?? !hasSpeakers) === 'false' ? 3 : 1.3;
		const firstSeconds = ear.words[0].start + (Number(config.interruption_delay) + 256) / 1000;
		return ear.isHearing && ear.seconds >= (turn.shownSeconds ? turn.shownSeconds + everySeconds : firstSeconds);
	}

	function judge() {
		const last = ear.words.at(-1);
		if (!last) return;
		const silenceMs = ear.isHearing ? 0 : 1000 * (ear.seconds - last.end);
		// Half of all words seem to the model to finish a sentence.
		const limitMs = quirkOf(last) % 2 ? config.min_turn_silence : config.max_turn_silence;
		const isTooLong = isPro && !ear.isHearing && ear.seconds - ear.words[0].start > (hasSpeakers ? 10 : 60);
		if (silenceMs >= Number(limitMs) || isTooLong) endTurn();
		else if (isPartialDue(silenceMs)) sendTurn(false, isPro);
	}

	const handlers = {
		// Classic loses the audio in flight. Pro hears it, but a word that is under way is cut in two.
		ForceEndpoint() {
			if (!isPro) inFlight.fill(0);
			hear(inFlight.length);
			ear.endWord();
			endTurn();
		},
		UpdateConfiguration(message) {
			const unknown = Object.keys(message).find(
				name => !updatable.includes(name) || (proOnly.includes(name) && !isPro),
			);
			if (unknown) return reject(3006, `cannot update ${unknown}`);
			Object.assign(config, message.mode && presetOf(message.mode), message);
			if (Number(config.min_turn_silence) > Number(config.max_turn_silence)) reject(3006, 'min over max');
		},
		Terminate() {
			const finish = () => {
				hear(inFlight.length);
				ear.endWord();
				// Users report that it closes the open turn, but the vendor does not promise that.
				if (leavesTurnOpen && !isPro && ear.words.length > 0) sendTurn(false, false);
				else endTurn();
				if (hasSpeakers) link.send({type: 'SpeakerRevision', revisions: revisionsOf(labelledTurns)});
				link.send({type: 'Termination'});
				link.close(1000);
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
			if (!query.speech_model) return reject(3006, 'no model named');
			if (query.sample_rate !== '16000' || (!isPro && proOnly.some(name => name in query)))
				return reject(3006, 'bad parameter');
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
			inFlight = Buffer.concat([inFlight, bytes]);
			link.audioSeconds = ear.seconds + inFlight.length / 32_000;
			const elapsedSeconds = ((performance.now() - openedMs) / 1000) * clockSpeed;
			if (link.audioSeconds > elapsedSeconds + paceSlackSeconds) return reject(3007, 'faster than real time');
			if (elapsedSeconds > lifetimeSeconds) return reject(3008, 'kept past its limit');
			hear(Math.max(0, inFlight.length - inFlightBytes));
			judge();
		},
	};
}

export async function startAssemblyai(
	t,
	{
		apiKey,
		clockSpeed = 1,
		closesTwice = false,
		leavesTurnOpen = false,
		lifetimeSeconds = 10_800,
		faultFor,
		lagMs,
		isSelfHosted = false,
	} = {},
) {
	return startStandIn(t, isSelfHosted ? http.createServer() : secureServer(), {
		scheme: isSelfHosted ? 'ws' : 'wss',
		route: isSelfHosted ? '' : '/v3/ws',
		faultFor,
		lagMs,
		authorise: () => undefined,
		createSession: link => createConnection(link, {apiKey, clockSpeed, closesTwice, leavesTurnOpen, lifetimeSeconds}),
	});
}
