// Readers for readers.js. Each message holds the monotonic time when it was sent, and what kind of change it is.
import {once} from 'node:events';
import net from 'node:net';

const [port, count] = process.argv.slice(2).map(Number);
const delaysMs = {live: [], fix: []};
const liveBytes = [];
for (let reader = 0; reader < count; reader++) {
	const socket = net.connect(port, '127.0.0.1').setEncoding('latin1');
	socket.write('GET /changes?history HTTP/1.1\r\nHost: localhost\r\n\r\n');
	await once(socket, 'data');
	const seen = new Set();
	socket.on('data', text => {
		for (const [mark, kind, sent] of text.matchAll(/(live|fix)@(\d+)@/g)) {
			if (!seen.has(mark)) delaysMs[kind].push(Number(process.hrtime.bigint() - BigInt(sent)) / 1e6);
			if (kind === 'live' && reader === 0) liveBytes.push(text.length);
			seen.add(mark);
		}
	});
}

process.on('message', () => process.send({delaysMs, liveBytes})).on('disconnect', () => process.exit());
process.send('connected');
