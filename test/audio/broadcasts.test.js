// Recordings and playlists as broadcasters and their servers really give them.
import assert from 'node:assert/strict';
import {execFileSync, spawnSync} from 'node:child_process';
import {once} from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import https from 'node:https';
import net from 'node:net';
import path from 'node:path';
import {describe, test} from 'node:test';
import selfsigned from 'selfsigned';
import {causeIn} from '../../dist/audio/files/ffmpeg-causes.js';
import {
	assertRefused,
	livecap,
	nothingLeftOf,
	processesOf,
	scratch,
	scratchFile,
	start,
	until,
} from '../support/cli.js';
import {freePort} from '../support/http.js';
import {encode, wavFile} from '../support/media.js';
import {needs} from '../support/needs.js';
import {useScriptedModel} from '../support/scripted-model.js';
import {assertWords, concat, say, silence, textOfPhrases} from '../support/speech.js';

useScriptedModel();

const ffmpeg = (cwd, words) => execFileSync('ffmpeg', ['-v', 'error', '-y', ...words.split(' ')], {cwd});
const sentences = textOfPhrases([0, 1]);

async function serve(t, answer, server = http.createServer()) {
	await once(server.on('request', answer).listen(0, '127.0.0.1'), 'listening');
	t.after(() => server.close().closeAllConnections());
	return `http${server instanceof https.Server ? 's' : ''}://127.0.0.1:${server.address().port}`;
}

const fromFolder = folder => (request, response) => response.end(fs.readFileSync(path.join(folder, request.url)));

async function assertWhole(words, options) {
	const {stdout, stderr, code} = await livecap(words, options);
	assert.equal(code, 0, stderr);
	assertWords(stdout, sentences);
	return stderr;
}

test('a certificate that is not trusted is named, in the words of each TLS library', () => {
	for (const line of ['error:0A000086:SSL routines::certificate verify failed', 'Peer certificate failed verification'])
		assert.match(causeIn(`[tls @ 0x1] [error] ${line}`).cure, /NODE_EXTRA_CA_CERTS/);
});

describe('with ffmpeg', {...needs('ffmpeg', 'linux'), concurrency: 3}, () => {
	test('MPEG-TS that is cut between keyframes is heard, as a file, on stdin and at an address', async t => {
		const folder = scratch();
		const speech = wavFile(concat(silence(3), say([0, 1])));
		ffmpeg(
			folder,
			`-f lavfi -i testsrc=s=160x120:r=25 -i ${speech} -shortest -c:v libx264 -g 400 -sc_threshold 0 whole.ts`,
		);
		const bytes = fs.readFileSync(`${folder}/whole.ts`).subarray(188 * 60);
		await assertWhole([scratchFile('cut.ts', bytes)]);
		await assertWhole(['-'], {input: bytes});
		await assertWhole([`${await serve(t, (_, response) => response.end(bytes))}/cut.ts`]);
	});

	test('a recording whose link drops is resumed, or else fails and says how much came', async t => {
		const speech = wavFile(say([0, 1], 4));
		const folder = scratch();
		// The picture outlasts the sound, and a server that cannot resume it gives no hint of its length.
		ffmpeg(folder, `-f lavfi -i color=s=32x32:r=5:d=16 -i ${speech} a.ts`);
		const dropping =
			(canResume, bytes = fs.readFileSync(speech)) =>
			(request, response) => {
				const from = canResume ? Number(/bytes=(\d+)/.exec(request.headers.range)?.[1] ?? 0) : 0;
				const range = {'Accept-Ranges': 'bytes', 'Content-Range': `bytes ${from}-${bytes.length - 1}/${bytes.length}`};
				response.writeHead(canResume ? 206 : 200, {'Content-Length': bytes.length - from, ...(canResume && range)});
				if (from < bytes.length / 2)
					response.write(bytes.subarray(from, bytes.length / 2), () => response.socket?.end());
				else response.end(bytes.subarray(from));
			};

		assert.equal(await assertWhole([`${await serve(t, dropping(true))}/a.wav`]), '');
		const {code, stdout, stderr} = await livecap([`${await serve(t, dropping(false))}/a.wav`]);
		assertWords(stdout, textOfPhrases([0]));
		assert.match(stderr, /only 00:0\d of its 00:1\d came/);
		assert.equal(code, 1);
		const broadcast = fs.readFileSync(`${folder}/a.ts`);
		await assertWhole([`${await serve(t, dropping(true, broadcast))}/a.ts`]);
		const cut = await livecap([`${await serve(t, dropping(false, broadcast))}/a.ts`]);
		assert.deepEqual([cut.code, /only 00:0\d of it/.test(cut.stderr)], [1, true], cut.stderr);
	});

	test('HLS is heard with segments that have no extension, and with a key inline or beside it', async t => {
		const [folder, key] = [scratch(), Buffer.from('0123456789abcdef')];
		fs.writeFileSync(`${folder}/a.key`, key);
		fs.writeFileSync(`${folder}/info`, `a.key\n${folder}/a.key\n`);
		const input = `-i ${wavFile(say([0, 1]))} -hls_list_size 0`;
		ffmpeg(folder, `${input} -hls_segment_filename part%d bare.m3u8`);
		ffmpeg(folder, `${input} -hls_key_info_file info locked.m3u8`);
		const inline = fs
			.readFileSync(`${folder}/locked.m3u8`, 'utf8')
			.replaceAll('a.key', `data:text/plain;base64,${key.toString('base64')}`);
		fs.writeFileSync(`${folder}/inline.m3u8`, inline);
		const url = await serve(t, fromFolder(folder));
		for (const input of [`${url}/bare.m3u8`, `${url}/inline.m3u8`, `${folder}/inline.m3u8`, `${folder}/locked.m3u8`])
			await assertWhole([input]);
	});

	test('a segment that the server lacks is reported once, and fails the run', async t => {
		const folder = scratch();
		ffmpeg(folder, `-i ${wavFile(say([0, 1], 4))} -hls_list_size 0 -hls_time 1 a.m3u8`);
		const url = await serve(t, (request, response) =>
			request.url === '/a4.ts' ? response.writeHead(404).end() : fromFolder(folder)(request, response),
		);
		const {events, code} = await livecap([`${url}/a.m3u8`, '--format', 'jsonl']);
		assert.deepEqual([code, events.flatMap(event => event.code ?? [])], [1, ['truncated', 'input_failed']]);
	});

	test('a master playlist’s tracks are listed once each', async t => {
		const folder = scratch();
		ffmpeg(folder, `-i ${wavFile(say([0, 1]))} -hls_list_size 0 en.m3u8`);
		ffmpeg(folder, `-i ${wavFile(say([9]))} -hls_list_size 0 fr.m3u8`);
		ffmpeg(folder, '-f lavfi -i color=s=32x32:r=5:d=8 -hls_list_size 0 picture.m3u8');
		const tracks = ['fr', 'en'].map(
			code => `#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="a",NAME="${code}",LANGUAGE="${code}",URI="${code}.m3u8"`,
		);
		const variants = [1, 2, 3].map(rate => `#EXT-X-STREAM-INF:BANDWIDTH=${rate}00000,AUDIO="a"\npicture.m3u8`);
		fs.writeFileSync(`${folder}/master.m3u8`, ['#EXTM3U', ...tracks, ...variants, ''].join('\n'));
		assert.match(
			await assertWhole([`${await serve(t, fromFolder(folder))}/master.m3u8`]),
			/2 audio tracks: 1 \(fr\), 2 \(en\)\. Using 2/,
		);
	});

	test('a private authority is trusted through NODE_EXTRA_CA_CERTS, where ffmpeg checks certificates', async t => {
		const extensions = [
			{name: 'basicConstraints', cA: true},
			{name: 'subjectAltName', altNames: [{type: 7, ip: '127.0.0.1'}]},
		];
		const {private: key, cert} = await selfsigned.generate([{name: 'commonName', value: '127.0.0.1'}], {
			extensions,
			keySize: 2048,
			algorithm: 'sha256',
		});
		const file = encode([wavFile(say([0, 1]))], '', 'a.m3u8');
		const url = `${await serve(t, fromFolder(path.dirname(file)), https.createServer({key, cert}))}/a.m3u8`;
		await assertWhole([url], {env: {NODE_EXTRA_CA_CERTS: scratchFile('authority.pem', cert)}});
		const checks = /tls_verify.*default true/.test(
			spawnSync('ffmpeg', ['-h', 'protocol=tls'], {encoding: 'utf8'}).stdout,
		);
		if (checks) assertRefused(await livecap([url]), 1, /its certificate is not trusted.*NODE_EXTRA_CA_CERTS/);
	});

	test('a server that is unavailable, a busy port and a proxy that ffmpeg would pass by are each named', async t => {
		const url = await serve(t, (_, response) => response.writeHead(503).end());
		assertRefused(await livecap([`${url}/a`]), 1, /unavailable \(503\)\. Try again later/);
		const busy = await livecap([`${url.replace('http', 'tcp')}?listen=1`, '--no-save']);
		assert.match(busy.stderr, /another program is using that port/);
		assert.equal(busy.code, 1);
		const env = {HTTP_PROXY: 'https://me:hunter2@127.0.0.1:1'};
		assertRefused(await livecap(['http://feed.invalid/a'], {env}), 2, /^(?!.*hunter2).*https:\/\/ one.*NO_PROXY/);
	});

	test('an ffmpeg that is waiting for a sender does not outlive a killed livecap', async t => {
		const run = start([`tcp://127.0.0.1:${await freePort()}?listen=1`], {t});
		await until(() => processesOf(run.home).some(({command}) => command.startsWith('ffmpeg')));
		await run.shows(/Waiting/, 'stderr');
		run.child.kill('SIGKILL');
		await nothingLeftOf(run.home);
	});

	test('a daemon waits for a feed that is not there at the start, and says why', async t => {
		const port = await freePort();
		const run = start([`tcp://127.0.0.1:${port}`, '--daemon'], {t});
		await run.shows(/Still waiting.*nothing is listening/, 'stderr');
		const bytes = fs.readFileSync(encode([wavFile(say([0, 1], 3))], '', 'a.ts'));
		const server = net.createServer().once('connection', socket => socket.on('error', () => {}).end(bytes));
		t.after(() => server.close());
		server.listen(port, '127.0.0.1');
		await until(async () => /machine/.test((await livecap(['export'], {home: run.home})).stdout));
		run.child.kill('SIGINT');
		await run.done;
	});
});
