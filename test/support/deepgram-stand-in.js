// Nova as its recording and docs show it, WhisperLiveKit as it was recorded, and Flux by its docs alone.
import http from 'node:http';
import {Ear} from './ear.js';
import {secureServer, startStandIn} from './stand-in.js';

const idleMs = 10_000;
const maxSegmentSeconds = 4;
const fluxDecodeLagSeconds = 0.15;
const fluxParameters =
	'model encoding sample_rate eot_threshold eager_eot_threshold eot_timeout_ms keyterm numerals language_hint';

function novaSession(link, {isWhisperLiveKit}) {
	const ear = new Ear();
	const query = link.url.searchParams;
	const endpointingMs = query.get('endpointing') === 'false' ? Infinity : Number(query.get('endpointing') ?? 10);
	const isDeaf = isWhisperLiveKit && /-|multi/.test(query.get('language'));
	let [start, reportedSeconds] = [0, 0];
	let lastWord;
	let owed = new Set();
	let idle;

	function send(words, end, flags) {
		const said = (isDeaf ? [] : words).map(({text, start, end}) => ({
			word: text,
			punctuated_word: text,
			start,
			end,
			confidence: isWhisperLiveKit ? 0 : 0.9,
			...((query.has('diarize_model') || isWhisperLiveKit) && {speaker: 0}),
		}));
		const alternatives = [{transcript: said.map(({word}) => word).join(' '), words: said}];
		if (isWhisperLiveKit && said.length === 0) return;
		link.send({
			type: 'Results',
			start,
			duration: end - start,
			is_final: false,
			speech_final: false,
			from_finalize: false,
			...flags,
			channel: {alternatives},
		});
	}

	function finalise(count, flags) {
		const words = ear.words.splice(0, count);
		const end = ear.words.length > 0 || ear.isHearing ? (words.at(-1)?.end ?? start) : ear.seconds;
		send(words, end, {is_final: true, ...flags});
		start = end;
	}

	function finish(code) {
		link.send({type: 'Metadata', duration: ear.seconds});
		link.close(code);
	}

	function stayAwake() {
		clearTimeout(idle);
		idle = setTimeout(() => (link.fault.kind || link.violate('idle')) && finish(1011), idleMs);
	}

	link.socket.on('close', () => clearTimeout(idle));
	return {
		ear,
		open() {
			if (isWhisperLiveKit) link.send({type: 'Metadata', duration: 0, models: ['faster-whisper']});
			stayAwake();
		},
		endForLimit: () => link.close(1011),
		message({type}) {
			stayAwake();
			if (type === 'Finalize' && isWhisperLiveKit) return link.violate('Finalize') && link.close(4400);
			if (type !== 'Finalize' && type !== 'CloseStream') return type === 'KeepAlive' || link.violate(type);
			ear.endWord();
			// With nothing buffered there may be no answer.
			if (ear.words.length > 0) finalise(Infinity, {speech_final: true, from_finalize: type === 'Finalize'});
			owed.clear();
			if (type === 'CloseStream') setTimeout(() => finish(1000), link.fault.kind === 'late' ? 7000 : 0);
		},
		audio(bytes) {
			if (bytes.length === 0) link.violate('an empty frame');
			stayAwake();
			ear.hear(bytes);
			if (ear.words.length > 0 && ear.words.at(-1).end > (lastWord?.end ?? 0))
				[lastWord, owed] = [ear.words.at(-1), new Set(['pause', 'gap'])];
			const silenceMs = ear.isHearing ? 0 : 1000 * (ear.seconds - (lastWord?.end ?? Infinity));
			// Above a second it has been seen never to fire.
			if (endpointingMs <= 1000 && silenceMs >= endpointingMs && owed.delete('pause'))
				finalise(Infinity, {speech_final: true});
			if (ear.seconds - reportedSeconds < 1) return;
			reportedSeconds = ear.seconds;
			send(ear.words, ear.seconds);
			// A final can cover less than the interim before it.
			if (ear.seconds - start >= maxSegmentSeconds) finalise(Math.max(1, ear.words.length - 1));
			if (!(silenceMs >= Number(query.get('utterance_end_ms') ?? Infinity) && owed.delete('gap'))) return;
			if (ear.words.length > 0) finalise(Infinity);
			link.send({type: 'UtteranceEnd', last_word_end: lastWord.end});
		},
	};
}

/** It grows surer as a silence goes on: 0.7 after about 0.7 s. */
function fluxSession(link, {hasNoTimes, endsEmpty, refusesChanges}) {
	const ear = new Ear();
	const thresholds = {eot_threshold: 0.7, eot_timeout_ms: 5000};
	for (const [name, value] of link.url.searchParams) if (/eot_/.test(name)) thresholds[name] = Number(value);
	let [turn, sequence, reportedSeconds, shownCount] = [0, 0, 0, 0];
	const send = message => link.send({...message, sequence_id: sequence++});
	const decoded = () => ear.words.filter(({end}) => end <= ear.seconds - fluxDecodeLagSeconds);
	const silenceSeconds = () => (ear.isHearing || ear.words.length === 0 ? 0 : ear.seconds - ear.words.at(-1).end);
	const confidence = () => Math.min(0.99, 0.05 + 0.95 * silenceSeconds());

	function tell(event, trigger) {
		const words = endsEmpty && trigger && shownCount === decoded().length ? [] : decoded();
		shownCount = words.length;
		send({
			type: 'TurnInfo',
			event,
			turn_index: turn,
			audio_window_end: Math.max(0, ear.seconds - fluxDecodeLagSeconds),
			transcript: words.map(({text}) => text).join(' '),
			words: words.map(({text, start, end}) => ({word: text, confidence: 0.9, ...(!hasNoTimes && {start, end})})),
			end_of_turn_confidence: confidence(),
			trigger,
		});
		if (!trigger) return;
		turn++;
		ear.words.splice(0, decoded().length);
	}

	return {
		ear,
		open: () => send({type: 'Connected'}),
		endForLimit: () => link.close(1011),
		message({type, thresholds: changes}) {
			if (type === 'CloseStream') return link.close();
			if (type === 'ForceEndTurn')
				return decoded().length > 0
					? tell('EndOfTurn', 'manual')
					: send({type: 'Warning', code: 'FORCE_END_TURN_NO_ACTIVE_TURN'});
			if (type !== 'Configure') return link.violate(type) && link.close();
			if (refusesChanges) return send({type: 'ConfigureFailure', code: 'INVALID_THRESHOLD', description: 'No'});
			const wanted = {...thresholds, ...changes};
			if (wanted.eager_eot_threshold > wanted.eot_threshold) return link.violate('eager above the threshold');
			send({type: 'ConfigureSuccess', thresholds: Object.assign(thresholds, changes)});
		},
		audio(bytes) {
			if (bytes.length === 0) link.violate('an empty frame');
			ear.hear(bytes);
			if (ear.seconds - reportedSeconds < 0.239) return;
			reportedSeconds = ear.seconds;
			if (confidence() >= thresholds.eot_threshold) tell('EndOfTurn', 'model');
			else if (1000 * silenceSeconds() >= thresholds.eot_timeout_ms) tell('EndOfTurn', 'timeout');
			else tell('Update');
		},
	};
}

/** With `apiKey` it demands that, over TLS. */
export async function startDeepgram(t, {apiKey, faultFor, lagMs, ...quirks} = {}) {
	const refusal = (status, why) => `${status} No\r\ndg-error: ${why}\r\nX-Note:`;
	function authorise({url, headers}, {kind}) {
		const {pathname, searchParams: query} = new URL(url, 'http://stand-in');
		const isFlux = query.get('model').startsWith('flux');
		const unknown = [...query.keys()].find(name => isFlux && !fluxParameters.split(' ').includes(name));
		const isRaw = query.get('encoding') === 'linear16' && query.get('sample_rate') === '16000';
		if (apiKey && headers.authorization !== `Token ${apiKey}`) return refusal(401, 'Invalid credentials.');
		if (pathname !== `/v${isFlux ? 2 : 1}/listen`) return 404;
		if (unknown || !isRaw) return refusal(400, `Unknown query parameter ${unknown}`);
		return kind === 'quota' ? 429 : undefined;
	}

	const createSession = link => (link.url.pathname.startsWith('/v2') ? fluxSession : novaSession)(link, quirks);
	const [server, scheme] = apiKey ? [secureServer(), 'wss'] : [http.createServer(), 'ws'];
	return startStandIn(t, server, {scheme, route: '', authorise, createSession, faultFor, lagMs});
}
