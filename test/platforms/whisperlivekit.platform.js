import assert from 'node:assert/strict';
import {spawn} from 'node:child_process';
import {test} from 'node:test';
import {livecap, scratchFile, until} from '../support/cli.js';
import {freePort} from '../support/http.js';
import {needs, sharedPath} from '../support/needs.js';
import {assertPromisesKept} from '../support/promises.js';
import {heardIn, ofType, say, textOfPhrases, wav, wordErrors} from '../support/speech.js';

test(
	'the real WhisperLiveKit transcribes, with a region in the language and with ends that livecap forces',
	needs('shared', 'whisperlivekit'),
	async t => {
		const port = await freePort();
		const server = spawn(sharedPath('tools/peer'), ['serve', port, '--api-token', 'a-token'], {stdio: 'ignore'});
		t.after(() => server.kill('SIGKILL'));
		await until(
			() => fetch(`http://127.0.0.1:${port}`).catch(() => false),
			() => 'the server to start',
			300_000,
		);
		const words = [
			scratchFile('talk.wav', wav(say([1, 9], 2.5))),
			'--format',
			'jsonl',
			'--provider',
			'deepgram',
			'--url',
			`ws://127.0.0.1:${port}`,
		];
		const env = {DEEPGRAM_API_KEY: 'a-token', LIVECAP_DEEPGRAM_SEND_KEY: 'yes'};
		for (const flags of [
			['--language', 'en-US'],
			['--turn-mode', 'smart', '--speed', '1'],
		]) {
			const {events, code, stderr} = await livecap([...words, ...flags], {env});
			assert.deepEqual([code, ofType(events, 'notice').filter(({level}) => level === 'error')], [0, []], stderr);
			assertPromisesKept(events);
			// Half the words right shows that the protocol works. How well it hears is the server's own affair.
			assert.ok(wordErrors(textOfPhrases([1, 9]), heardIn(events)) < 8, heardIn(events));
			t.diagnostic(
				ofType(events, 'end_of_utterance')
					.map(({text}) => text)
					.join(' | '),
			);
		}

		assert.match((await livecap(words)).stderr, /wants a key.*LIVECAP_DEEPGRAM_SEND_KEY=yes/);
	},
);
