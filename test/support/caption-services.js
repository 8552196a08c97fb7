// Stand-ins for Zoom, Teams and YouTube, from each vendor's own article on taking captions by POST.
import {once} from 'node:events';
import http from 'node:http';
import {text} from 'node:stream/consumers';

export const linkSecret = 'S3cr3t%2Bsig';

/**
 * `fault` is called for each request. It returns a status to refuse with, 'hang' to do nothing, or 'mute' to take the text
 * and not answer. A refusal's body quotes the request, as a careless server's would.
 */
async function startService(t, path, answer) {
	const service = {requests: [], shown: [], fault: () => undefined};
	const server = http.createServer(async (request, response) => {
		const {method, url, headers} = request;
		const asked = {method, url, headers, body: await text(request), query: new URL(url, 'http://host').searchParams};
		service.requests.push(asked);
		const fault = service.fault(asked);
		if (fault === 'hang') return;
		const isSigned = url.includes(path.split('?')[1]);
		const isPlain = method !== 'POST' || headers['content-type'] === 'text/plain';
		const [status, body = url] = Number.isInteger(fault)
			? [fault]
			: !isSigned
				? [403]
				: !isPlain
					? [400]
					: answer(asked, service);
		if (fault !== 'mute') response.writeHead(status).end(body);
	});
	await once(server.listen(0, '127.0.0.1'), 'listening');
	t.after(() => server.close().closeAllConnections());
	return Object.assign(service, {
		url: `http://127.0.0.1:${server.address().port}${path}`,
		posts: () => service.requests.filter(({method, body}) => method === 'POST' && body),
	});
}

/** A stale number is answered with 200, and shows nothing. */
function takeNumbered({query}, service, shown) {
	if (Number(query.get('seq')) <= (service.lastSeq ?? 0)) return;
	service.lastSeq = Number(query.get('seq'));
	service.shown.push(shown);
}

export const startZoom = t =>
	startService(
		t,
		`/closedcaption?id=1&ns=a&expire=86400&spparams=id%2Cns%2Cexpire&signature=${linkSecret}`,
		(asked, service) => {
			if (asked.url.startsWith('/closedcaption/seq?')) return [200, String(service.lastSeq ?? 0)];
			if (asked.method !== 'POST') return [405];
			if (!asked.query.has('seq')) return [403];
			takeNumbered(asked, service, asked.body);
			return [200, new Date().toISOString()];
		},
	);

export const startTeams = t =>
	startService(
		t,
		`/cartcaption?meetingid=%7b%22tId%22%3a%221%22%7d&token=${linkSecret}&lang=en-us`,
		({body}, service) => {
			service.shown.push(body);
			return [200, ''];
		},
	);

/** Its clock is `aheadMs` ahead of this machine's. */
export const startYouTube = (t, aheadMs = 0) =>
	startService(t, `/closedcaption?cid=${linkSecret}`, (asked, service) => {
		const now = new Date(Date.now() + aheadMs).toISOString().slice(0, -1);
		if (asked.body === '') return [200, now];
		const [, time, said] = /^(\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3})\n([^\n]+)\n$/.exec(asked.body) ?? [];
		if (!said || Math.abs(Date.parse(time) - Date.parse(now)) > 60_000) return [400];
		takeNumbered(asked, service, said);
		return [200, now];
	});
