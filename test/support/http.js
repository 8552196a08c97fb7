import {once} from 'node:events';
import http from 'node:http';
import {json} from 'node:stream/consumers';

/** Records JSON requests. `answer` returns a status and a body, or nothing to leave the request hanging. */
export async function startEndpoint(t, answer) {
	const requests = [];
	const server = http.createServer(async (request, response) => {
		requests.push({url: request.url, headers: request.headers, body: await json(request)});
		const [status, body] = answer(requests.at(-1)) ?? [];
		if (status) response.writeHead(status).end(JSON.stringify(body));
	});
	await once(server.listen(0, '127.0.0.1'), 'listening');
	t.after(() => server.close().closeAllConnections());
	return {requests, url: `http://127.0.0.1:${server.address().port}`};
}

/** An OpenAI-compatible server that translates into capitals, and thinks aloud first. */
export const startTranslator = t =>
	startEndpoint(t, ({body}) => [
		200,
		{choices: [{message: {content: `<think>\nHm.</think>\n${body.messages[1].content.toUpperCase()}`}}]},
	]);

export async function freePort() {
	const server = http.createServer();
	await once(server.listen(0, '127.0.0.1'), 'listening');
	const {port} = server.address();
	await once(server.close(), 'close');
	return port;
}
