import assert from 'node:assert/strict';
import {spawn} from 'node:child_process';
import {once} from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import net from 'node:net';
import path from 'node:path';
import {describe, test} from 'node:test';
import {setTimeout as sleep} from 'node:timers/promises';
import {parseAddress} from '../../dist/audio/network/address.js';
import {assertRefused, livecap, nothingLeftOf, scratch, scratchFile, start, until} from '../support/cli.js';
import {freePort} from '../support/http.js';
import {encode, wavFile} from '../support/media.js';
import {needs} from '../support/needs.js';
import {assertPromisesKept} from '../support/promises.js';
import {assertHeard, concat, heardIn, phrases, say, silence, textOfPhrases} from '../support/speech.js';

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

/** ffmpeg sends the samples in real time. */
function broadcast(t, samples, output) {
	const child = spawn(
		'ffmpeg',
		['-nostdin', '-re', '-i', wavFile(samples), '-c:a', 'aac', '-flush_packets', '1', ...output.split(' ')],
		{stdio: 'ignore'},
	);
	t.after(() => child.kill('SIGKILL'));
	return child;
}

/** ffmpeg cannot serve RTSP, so this answers a player's requests as RFC 2326 says, and ffmpeg sends the RTP. */
async function serveRtsp(t, samples) {
	const description = 'v=0\r\ns=-\r\nc=IN IP4 127.0.0.1\r\nm=audio 0 RTP/AVP 97\r\na=rtpmap:97 L16/16000/1\r\n';
	const server = net.createServer(socket => {
		let ports;
		socket
			.on('error', () => {})
			.setEncoding('latin1')
			.on('data', request => {
				ports ??= /client_port=([\d-]+)/.exec(request)?.[1];
				const body = request.startsWith('DESCRIBE') ? description : '';
				const carrier = request.startsWith('SETUP') ? `Transport: RTP/AVP;unicast;client_port=${ports}\r\n` : '';
				socket.write(
					`RTSP/1.0 200 OK\r\n${/CSeq: \d+/.exec(request)[0]}\r\nSession: 1\r\n${carrier}Content-Length: ${body.length}\r\n\r\n${body}`,
				);
				if (request.startsWith('PLAY'))
					broadcast(t, samples, `-c:a pcm_s16be -f rtp rtp://127.0.0.1:${Number.parseInt(ports, 10)}`);
			});
	});
	await once(server.listen(0, '127.0.0.1'), 'listening');
	t.after(() => server.close());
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

describe('a network feed', {...needs('ffmpeg', 'linux'), concurrency: 2}, () => {
	for (const [name, urlsFor] of Object.entries(feeds)) {
		test(`over ${name} that drops in mid-sentence is waited for, and its secret is kept`, async t => {
			const [url, output] = urlsFor(`127.0.0.1:${await freePort()}`);
			const first = broadcast(t, concat(silence(4), say([0]), ...Array(4).fill(phrases[8].samples)), output);
			await sleep(1500);
			const run = start([url, '--format', 'jsonl', '--partials'], {t});
			await run.shows(/"end_of_utterance".*"partial"/s);
			first.kill('SIGKILL');
			await run.shows(/"Lost /);
			broadcast(t, concat(silence(3), say([1]), silence(20)), output);
			await run.shows(/"Lost .*device_back.*"final".*"end_of_utterance"/s);
			run.child.kill('SIGINT');
			const {events, code, home, stdout, stderr} = await run.done;
			const back = events.findLastIndex(event => event.code === 'device_back');
			assertHeard(events.find(({type}) => type === 'end_of_utterance').text, textOfPhrases([0]));
			assertHeard(heardIn(events.slice(back)), textOfPhrases([1]));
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
		const encoder = broadcast(t, concat(silence(2), say([0]), silence(30)), output(500));
		await until(() => fs.existsSync(path.join(folder, 'a.m3u8')));
		const run = start([`http://${host}/a.m3u8`, '--format', 'jsonl'], {t});
		await run.shows(/"end_of_utterance"/);
		encoder.kill('SIGKILL');
		broadcast(t, concat(silence(0.5), say([1]), silence(30)), output(0));
		await run.shows(/"Lost .*"end_of_utterance"/s);
		run.child.kill('SIGINT');
		assertHeard(heardIn((await run.done).events), textOfPhrases([0, 1]));
	});

	test('over RTSP is heard', async t => {
		const run = start([await serveRtsp(t, concat(silence(1), say([0]), silence(20)))], {t});
		assertHeard((await run.shows(/.+\n/))[0], textOfPhrases([0]));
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
			assertHeard(stdout, textOfPhrases([0, 1]));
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
