import fs from 'node:fs';
import http from 'node:http';
import {jsonLines} from './cli.js';
import {secureServer, startStandIn} from './stand-in.js';

/** The server's messages in a vendor's recording or a `--trace` file, each with the second of audio that it came at. */
export function readRecording(file) {
	const lines = jsonLines(fs.readFileSync(file, 'utf8')).filter(line => line.message ?? line.payload);
	const firstMs = Date.parse(lines[0].received_at);
	let seconds = 0;
	return lines.map(line => {
		const message = line.message ?? line.payload;
		const loggedSeconds = line.audio_ts ?? (line.recvMs ?? Date.parse(line.received_at) - firstMs) / 1000;
		// The vendor's own example has no arrival times, so a message comes a little after its last word.
		const afterWordsSeconds = message.words ? message.words.at(-1)?.end / 1000 + 0.3 : 0;
		seconds = Number.isNaN(loggedSeconds) ? Math.max(seconds + (seconds && 0.1), afterWordsSeconds) : loggedSeconds;
		return {seconds, message};
	});
}

/** Plays a recording back as audio arrives, whatever the client asks for. It adds only acknowledgements. */
export async function startReplay(t, provider, recording) {
	const isSpeechmatics = provider === 'speechmatics';
	const last = isSpeechmatics ? {message: 'EndOfTranscript'} : {type: 'Termination'};
	function createSession(link) {
		const waiting = recording.filter(
			({message}) =>
				!/^(AudioAdded|EndOfTranscript|Termination)$/.test(isSpeechmatics ? message.message : message.type),
		);
		const ear = {seconds: 0};
		let frames = 0;
		function playUntil(seconds) {
			while (waiting[0]?.seconds <= seconds) link.send(waiting.shift().message);
		}

		return {
			ear,
			open: () => isSpeechmatics || playUntil(0),
			message({message, type}) {
				if (message === 'StartRecognition') playUntil(0);
				if (message !== 'EndOfStream' && type !== 'Terminate') return;
				playUntil(Infinity);
				link.send(last);
			},
			audio(bytes) {
				ear.seconds += bytes.length / 32_000;
				link.send(isSpeechmatics ? {message: 'AudioAdded', seq_no: ++frames} : {type: 'Heartbeat'});
				playUntil(ear.seconds);
			},
		};
	}

	const [server, scheme] = isSpeechmatics ? [http.createServer(), 'ws'] : [secureServer(), 'wss'];
	return startStandIn(t, server, {scheme, route: '/', authorise: () => undefined, createSession});
}
