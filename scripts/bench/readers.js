// The audience page's server in this process, with a full history, and its readers in another, both on loopback.
import {fork} from 'node:child_process';
import {once} from 'node:events';
import http from 'node:http';
import {setTimeout as sleep} from 'node:timers/promises';
import {quantile} from '../../dist/common/numbers.js';
import {startDisplay} from '../../dist/outputs/display/display.js';
import {openDesk} from '../../test/support/desk.js';

const readerCount = 1000;
const liveCount = 100;
const fixCount = 50;
// Half an hour at 170 words a minute. Each name is in one sentence of fifty, so that a fix changes a line or two.
const sentenceCount = 400;

export async function* readers() {
	const desk = openDesk();
	const display = await startDisplay(desk.session, desk.view, {port: 0});
	display.announce();
	const {url} = desk.events.findLast(({type}) => type === 'display').display;
	for (let line = 0; line < sentenceCount; line++)
		desk.speak(`A sentence of about the usual length fills each line, said name${line % fixCount}.`);

	const crowd = fork(new URL('crowd.js', import.meta.url), [new URL(url).port, readerCount]);
	await once(crowd, 'message');
	for (let count = 0; count < liveCount; count++) await sleep(200, desk.partly(`live@${process.hrtime.bigint()}@`));
	const [response] = await once(http.get(`${url}events`), 'response');
	const [wholeState] = await once(response, 'data');
	response.destroy();
	for (let count = 0; count < fixCount; count++) {
		desk.ask({type: 'fix', heard: `name${count}`, written: `fix@${process.hrtime.bigint()}@`, scope: 'always'});
		await sleep(300);
	}

	crowd.send('report');
	const [{delaysMs, liveBytes}] = await once(crowd, 'message');
	crowd.kill();
	await display.close();
	const arrived = delaysMs.live.length + delaysMs.fix.length;
	if (arrived !== readerCount * (liveCount + fixCount)) throw new Error(`${arrived} messages arrived`);
	yield ['1,000 readers, live words to arrival, p95, ms', Math.round(quantile(delaysMs.live, 0.95)), ''];
	yield ['1,000 readers, a fix to arrival, p95, ms', Math.round(quantile(delaysMs.fix, 0.95)), 'under 100'];
	yield ['A live update, bytes', quantile(liveBytes, 0.5), `${wholeState.length}, the last lines whole`];
}
