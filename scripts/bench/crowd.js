// Readers for readers.js. Each message holds the monotonic time when it was sent.
import {once} from 'node:events';
import net from 'node:net';

const [port, count] = process.argv.slice(2).map(Number);
const delaysMs = [];
for (let reader = 0; reader < count; reader++) {
	const socket = net.connect(port, '127.0.0.1').setEncoding('latin1');
	socket.write('GET /events HTTP/1.1\r\nHost: localhost\r\n\r\n');
	await once(socket, 'data');
	socket.on('data', text => {
		for (const [, sent] of text.matchAll(/sent@(\d+)@/g))
			delaysMs.push(Number(process.hrtime.bigint() - BigInt(sent)) / 1e6);
	});
}

process.on('message', () => process.send(delaysMs)).on('disconnect', () => process.exit());
process.send('connected');
