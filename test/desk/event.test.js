import assert from 'node:assert/strict';
import {test} from 'node:test';
import {phone, visitPage} from '../support/audience.js';
import {launchChromium} from '../support/browser.js';
import {startZoom} from '../support/caption-services.js';
import {livecap, processesOf, scratch, until} from '../support/cli.js';
import {needs} from '../support/needs.js';
import {useScriptedModel} from '../support/scripted-model.js';
import {say, textOfPhrases, wordsIn} from '../support/speech.js';
import {startSshd} from '../support/sshd.js';
import {openTerminal} from '../support/terminal.js';
import {micTools, startVirtualMic} from '../support/virtual-mic.js';

useScriptedModel();

test(
	'an event, run over SSH, reaches the page, Zoom and the export',
	needs('linux', 'sshd', 'ssh', 'tmux', 'chromium', ...micTools),
	async t => {
		const [home, through, mic, zoom, browser] = await Promise.all([
			scratch(),
			startSshd(t),
			startVirtualMic(t),
			startZoom(t),
			launchChromium(),
		]);
		const own = Object.entries(process.env).filter(([name]) =>
			/^(PATH|LC_ALL|NODE_OPTIONS|LIVECAP_TEST_\w+)$/.test(name),
		);
		const logIn = words =>
			openTerminal(t, words, {home, through, env: {...Object.fromEntries(own), ...mic.env}, columns: 60, rows: 16});
		const command = async (...words) => assert.equal((await logIn(words).shows(/exit (\d)/))[1], '0');
		t.after(() => processesOf(home).forEach(({pid}) => process.kill(pid, 'SIGKILL')));

		const operator = logIn(['--background', '--device', 'Host=Lectern', '--display-port', '0']);
		await operator.shows(/listening/);
		const [{displayUrl}] = JSON.parse((await livecap(['status', '--json'], {home})).stdout);
		const page = await visitPage(t, browser, displayUrl, phone);
		t.after(() => browser.close());
		const status = pattern => page.getByRole('status').getByText(pattern).waitFor({timeout: 90_000});
		async function speak(phrase, ending) {
			await mic.recording();
			await mic.play(say([phrase]));
			await operator.shows(new RegExp(`${ending}\\W+◆`));
		}

		async function type(key, title, ...lines) {
			operator.keys(key);
			await operator.shows(title);
			for (const [text, next] of lines) {
				operator.keys('-l', `${text}\r`);
				await operator.shows(next);
			}
		}

		await type('D', /Send captions to/, ['', /Paste the Zoom/], [zoom.url, /zoom +sending/]);
		operator.keys('Escape');
		await operator.hides(/Send captions to/);
		await speak(0, 'demo');
		await until(() => /demo/.test(zoom.shown.join('')));
		await type('F', /Fix a word/, ['demo', /Type over/], ['keynote\t', /from now on/]);
		await command('rename', 'Host', 'Amara');
		await command('say', 'Questions at the end.');
		await page.shows(/^Amara: Welcome to the live caption keynote.\nOperator: Questions at the end.$/);

		await command('blank', 'A short break');
		await page.shows(/^Operator: A short break$/);
		await speak(1, 'machine');
		await command('blank', '--off');

		mic.unplug();
		await status('microphone is lost');
		await mic.plug();
		await page.goto('about:blank');
		await speak(10, 'keynote');
		// The operator's link drops, and the captions go on.
		operator.hangUp();
		await page.goto(displayUrl);
		await page.shows(/end of the keynote/);
		await command('stop');
		await status('event is over');

		const words = text => wordsIn(text).join(' ');
		const [welcome, blanked, last] = [0, 1, 10].map(phrase => textOfPhrases([phrase]).replace('demo', 'keynote'));
		const messages = 'Operator: Questions at the end. Operator: A short break';
		assert.equal(words((await page.lines('#window')).join(' ')), words(`Amara: ${welcome} ${messages} Amara: ${last}`));
		assert.equal(words(zoom.shown.join('')), words(`Host: ${textOfPhrases([0])} ${messages} Amara: ${last}`));
		const exported = await livecap(['export'], {home});
		assert.equal(words(exported.stdout), words(`Amara: ${welcome} ${messages} Amara: ${blanked} Amara: ${last}`));
		assert.match(exported.stderr, /Amara: At .*Lectern/);
	},
);
