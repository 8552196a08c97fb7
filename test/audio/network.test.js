import assert from 'node:assert/strict';
import {spawn} from 'node:child_process';
import dgram from 'node:dgram';
import {once} from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import net from 'node:net';
import path from 'node:path';
import {describe, test} from 'node:test';
import {parseAddress} from '../../dist/audio/network/address.js';
import {encodeS16le} from '../../dist/audio/pcm.js';
import {assertRefused, livecap, nothingLeftOf, scratch, scratchFile, start, until} from '../support/cli.js';
import {freePort} from '../support/http.js';
import {encode, wavFile} from '../support/media.js';
import {needs} from '../support/needs.js';
import {assertPromisesKept} from '../support/promises.js';
import {useScriptedModel} from '../support/scripted-model.js';
import {assertWords, concat, heardIn, phrases, rate, say, silence, textOfPhrases, wordsIn} from '../support/speech.js';

useScriptedModel();

async function serveFolder(t, folder) {
	const paths = [];
	const server = http.createServer((request, response) => {
		const file = path.join(folder, new URL(request.url, 'http://127.0.0.1').pathname);
		paths.push(request.url);
		if (fs.existsSync(file)) response.end(fs.readFileSync(file));
		else response.writeHead(404).end();
	});
	await once(server.listen(0, '127.0.0.1'), 'listening');
	t.after(() => server.close().closeAllConnections());
	return {paths, host: `127.0.0.1:${server.address().port}`};
}

/** ffmpeg sends silence in real time, and speech when it is given some, so a late listener misses none. */
function broadcast(t, output) {
	// As on a real feed, there is a picture, and a listener seldom joins at a keyframe.
	const picture = output.includes('rtp:')
		? ''
		: ' -re -f lavfi -i color=s=32x32:r=5 -c:v libx264 -preset ultrafast -tune zerolatency -g 5 -max_interleave_delta 100000';
	const input = `-re -probesize 32 -f s16le -ar ${rate} -i -${output.includes('udp:') ? picture.replace('-g 5', '-g 500') : picture}`;
	const child = spawn('ffmpeg', `${input} -c:a aac -flush_packets 1 ${output}`.split(' '), {
		stdio: ['pipe', 'ignore', 'ignore'],
	});
	let dueMs = performance.now();
	function send(samples) {
		dueMs += (1000 * samples.length) / rate;
		child.stdin.write(encodeS16le(samples));
	}

	const timer = setInterval(() => send(silence(Math.max(0, performance.now() + 500 - dueMs) / 1000)), 100);
	function kill() {
		clearInterval(timer);
		child.kill('SIGKILL');
	}

	child.stdin.on('error', () => {});
	t.after(kill);
	return {send, kill};
}

const isBound = port =>
	['tcp', 'udp'].some(kind =>
		new RegExp(`: \\w+:${port.toString(16).padStart(4, '0')} 0+:0+ `, 'i').test(
			fs.readFileSync(`/proc/net/${kind}`, 'utf8'),
		),
	);

/** Resolves once audio is arriving, which its recording shows. */
async function tuneIn(t, url) {
	const run = start([url, '--format', 'jsonl', '--partials', '--record'], {t});
	const isAudio = file => file.endsWith('.wav') && fs.statSync(path.join(run.home, file)).size > 1000;
	await until(
		() => fs.readdirSync(run.home, {recursive: true}).some(isAudio),
		() => run.stdout + run.stderr,
	);
	return run;
}

/** ffmpeg cannot serve RTSP, so this answers a player's requests as RFC 2326 says. Only RTP by `carrier` gets through. */
async function serveRtsp(t, samples, carrier) {
	const description = 'v=0\r\ns=-\r\nc=IN IP4 127.0.0.1\r\nm=audio 0 RTP/AVP 97\r\na=rtpmap:97 L16/16000/1\r\n';
	const relay = dgram.createSocket('udp4');
	await once(relay.bind(0, '127.0.0.1'), 'listening');
	const server = net.createServer(socket => {
		let transport;
		function play() {
			const port = Number(/client_port=(\d+)/.exec(transport)?.[1]);
			relay.on('message', packet => {
				const isReport = packet[1] >= 200 && packet[1] <= 204;
				if (isReport || (port && carrier === 'TCP')) return;
				if (port) relay.send(packet, port, '127.0.0.1');
				else socket.write(Buffer.concat([Buffer.from([0x24, 0, packet.length >> 8, packet.length & 255]), packet]));
			});
			const {port: own} = relay.address();
			broadcast(t, `-c:a pcm_s16be -f rtp rtp://127.0.0.1:${own}?rtcpport=${own}`).send(samples);
		}

		socket.on('error', () => {}).setEncoding('latin1');
		socket.on('data', request => {
			const sequence = /CSeq: \d+/.exec(request)?.[0];
			if (!sequence) return;
			const asked = /Transport: .*/.exec(request)?.[0];
			if (asked?.includes('/TCP') && carrier === 'UDP')
				return socket.write(`RTSP/1.0 461 Unsupported Transport\r\n${sequence}\r\n\r\n`);
			transport = asked ?? transport;
			const body = request.startsWith('DESCRIBE') ? description : '';
			socket.write(
				`RTSP/1.0 200 OK\r\n${sequence}\r\nSession: 1\r\n${asked ? `${asked}\r\n` : ''}Content-Length: ${body.length}\r\n\r\n${body}`,
			);
			if (request.startsWith('PLAY')) play();
		});
	});
	await once(server.listen(0, '127.0.0.1'), 'listening');
	t.after(() => [server, relay].forEach(each => each.close()));
	return `rtsp://127.0.0.1:${server.address().port}/live`;
}

const transport = '-f mpegts -pes_payload_size 0';
const feeds = {
	http: host => [`http://me:hunter2@${host}/live?key=hunter2`, `${transport} -listen 1 http://${host}/live`],
	rtmp: host => [`rtmp://${host}/live/hunter2`, `-f flv -listen 1 rtmp://${host}/live/hunter2`],
	srt: host => [
		`srt://${host}?passphrase=hunter2hunter2`,
		`${transport} srt://${host}?mode=listener&passphrase=hunter2hunter2`,
	],
	udp: host => [`udp://${host}`, `${transport} udp://${host}`],
};

test('an address is named by its host alone', () => {
	for (const url of ['rtsp://me:p@ss/w#rd@cam.test:554/key', 'RTSP://cam.test:554?key=a@b'])
		assert.equal(parseAddress(url).name, 'rtsp://cam.test:554');
	assert.throws(
		() => parseAddress('ftp://me:hunter2@cam.test'),
		({message}) => !message.includes('hunter2'),
	);
});

describe('a network feed', {...needs('ffmpeg', 'linux'), concurrency: 4}, () => {
	for (const [name, urlsFor] of Object.entries(feeds)) {
		test(`over ${name} that drops in mid-sentence is waited for, and its secret is kept`, async t => {
			const port = await freePort();
			const [url, output] = urlsFor(`127.0.0.1:${port}`);
			const first = broadcast(t, output);
			if (name !== 'udp') await until(() => isBound(port));
			const run = await tuneIn(t, url);
			const monologue = Array(20).fill(8);
			first.send(concat(say([2]), say(monologue, 0)));
			await run.shows(/"end_of_utterance".*"partial"[^\n]*Press/s);
			first.kill();
			await run.shows(/"Lost /);
			const second = broadcast(t, output);
			await run.shows(/"Lost .*device_back/s);
			second.send(say([3]));
			await run.shows(/"end_of_utterance"[^\n]*one,/);
			run.child.kill('SIGINT');
			const {events, code, home, stdout, stderr} = await run.done;
			const beforeDrop = wordsIn(textOfPhrases([2, ...monologue])).slice(0, wordsIn(heardIn(events)).length - 3);
			assert.ok(beforeDrop.length > 3);
			assertWords(heardIn(events), `${beforeDrop.join(' ')} ${phrases[3].text}`);
			assertPromisesKept(events);
			const stored = fs.readdirSync(home, {recursive: true}).filter(file => file.endsWith('.jsonl'));
			assert.deepEqual([code, stored.length], [0, 1]);
			assert.doesNotMatch(stdout + stderr + fs.readFileSync(path.join(home, stored[0]), 'utf8'), /hunter2/);
			await nothingLeftOf(home);
		});
	}

	test('over HLS is followed when its encoder starts again', async t => {
		const folder = scratch();
		const {host} = await serveFolder(t, folder);
		const output = first =>
			`-hls_time 1 -hls_list_size 9 -start_number ${first} -hls_flags omit_endlist ${folder}/a.m3u8`;
		const encoder = broadcast(t, output(500));
		await until(() => fs.existsSync(path.join(folder, 'a.m3u8')));
		const run = await tuneIn(t, `http://${host}/a.m3u8`);
		encoder.send(say([0]));
		await run.shows(/"end_of_utterance"/);
		encoder.kill();
		const next = broadcast(t, output(0));
		await run.shows(/"Lost .*device_back/s);
		next.send(say([1]));
		await run.shows(/"Lost .*"end_of_utterance"/s);
		run.child.kill('SIGINT');
		assertWords(heardIn((await run.done).events), textOfPhrases([0, 1]));
	});

	for (const carrier of ['TCP', 'UDP'])
		test(`over RTSP is heard where only ${carrier} gets through`, async t => {
			const run = start([await serveRtsp(t, concat(silence(1), say([0])), carrier)], {t});
			assertWords((await run.shows(/.+\n/))[0], textOfPhrases([0]));
			run.child.kill('SIGINT');
			assert.equal((await run.done).code, 0);
		});

	test('that is mistyped is not quoted back', async () => {
		assertRefused(await livecap(['me:hunter2@127.0.0.1:1/a']), 2, /^livecap: That is neither a file nor an address/);
	});

	test('that is a recording, plain or HLS, is read to its end', async t => {
		for (const name of ['a.mp3', 'a.m3u8']) {
			const {host} = await serveFolder(t, path.dirname(encode([wavFile(say([0, 1]))], '', name)));
			const {stdout, code} = await livecap([`http://${host}/${name}`]);
			assertWords(stdout, textOfPhrases([0, 1]));
			assert.equal(code, 0);
		}
	});

	test('that is not there names the cause', async t => {
		const {host} = await serveFolder(t, scratch());
		assertRefused(
			await livecap([`http://me:hunter2@${host}/a`]),
			1,
			/read http:\/\/127[\d.:]+: the server has nothing at that path/,
		);
		assertRefused(await livecap([`rtsp://127.0.0.1:${await freePort()}/a`, '--no-save']), 1, /nothing is listening/);
	});

	test('is not reached by a local playlist, and reaches no local file', async t => {
		const segment = encode([wavFile(say([0]))], '', 'a.ts');
		const playlist = entry => `#EXTM3U\n#EXT-X-TARGETDURATION:5\n#EXTINF:5,\n${entry}\n#EXT-X-ENDLIST\n`;
		const {host, paths} = await serveFolder(t, path.dirname(segment));
		assertRefused(await livecap([scratchFile('a.m3u8', playlist(`http://${host}/a.ts`))]), 1, /may not/);
		assert.deepEqual(paths, []);
		fs.writeFileSync(path.join(path.dirname(segment), 'a.m3u8'), playlist(`file://${segment}`));
		assertRefused(await livecap([`http://${host}/a.m3u8`]), 1, /may not/);
	});
});
