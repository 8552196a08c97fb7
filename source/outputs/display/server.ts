import {timingSafeEqual} from 'node:crypto';
import fs from 'node:fs';
import http from 'node:http';
import net from 'node:net';
import os from 'node:os';
import path from 'node:path';
import {listen} from '../../common/listen.js';
import {sum} from '../../common/numbers.js';
import {packagePath} from '../../common/paths.js';
import type {Feed} from './feed.js';

/** `publicUrl` is where a proxy in front serves it. */
export type Address = {host: string; port: number; secret?: string; publicUrl?: URL};

export type Feeds = {
	/** The feed for a route, or undefined if it has none. */
	find(route: string, query: URLSearchParams): Feed | undefined;
	all(): Feed[];
};

const maxReaders = 2000;
const heartbeatMs = 5000;

const contentTypes: Record<string, string> = {
	'.html': 'text/html; charset=utf-8',
	'.css': 'text/css; charset=utf-8',
	'.js': 'text/javascript; charset=utf-8',
	'.woff2': 'font/woff2',
};

const headers = {
	'Content-Security-Policy': "default-src 'self'; img-src data:; base-uri 'none'; form-action 'none'",
	'Referrer-Policy': 'no-referrer',
	'X-Content-Type-Options': 'nosniff',
};

/** Every file that can be asked for, by its route. A request never reaches the file system. */
function loadFiles(): Map<string, {type: string; body: Buffer}> {
	const folder = packagePath('dist/page');
	const files = new Map(
		fs.readdirSync(folder).flatMap(name => {
			const type = contentTypes[path.extname(name)];
			return type ? [[`/${name}`, {type, body: fs.readFileSync(path.join(folder, name))}] as const] : [];
		}),
	);
	const page = files.get('/index.html');
	if (page) files.set('/', page).set('/overlay', page);
	return files;
}

function startsWithSecret(route: string, secret: string): boolean {
	const [given, expected] = [Buffer.from(route.split('/')[1] ?? ''), Buffer.from(secret)];
	return given.length === expected.length && timingSafeEqual(given, expected);
}

/** Serves the audience page, and joins each reader to a feed. */
export class DisplayServer {
	readonly #files = loadFiles();
	readonly #server = http.createServer(
		{headersTimeout: 10_000, connectionsCheckingInterval: 5000},
		(request, response) => this.#answer(request, response),
	);

	#heartbeat: NodeJS.Timeout | undefined;

	constructor(
		private readonly address: Address,
		private readonly feeds: Feeds,
	) {
		this.#server.maxConnections = 2 * maxReaders;
	}

	get readerCount(): number {
		return sum(this.feeds.all().map(feed => feed.readerCount));
	}

	async listen(): Promise<number> {
		const port = await listen(this.#server, this.address.host, this.address.port, {
			port: '--display-port',
			host: '--display-host',
		});
		this.#heartbeat = setInterval(() => this.feeds.all().forEach(feed => feed.beat()), heartbeatMs);
		return port;
	}

	close(): void {
		clearInterval(this.#heartbeat);
		for (const feed of this.feeds.all()) feed.close();
		this.#server.close();
		this.#server.closeAllConnections();
	}

	/** Checks the Host header against DNS rebinding, in which another site points its own name at this machine. */
	#isOurHost(header = ''): boolean {
		const name = header
			.toLowerCase()
			.replace(/:\d+$/, '')
			.replace(/^\[(.*)]$/, '$1');
		const machine = os.hostname().toLowerCase();
		if (['localhost', '127.0.0.1', '::1', this.address.publicUrl?.hostname].includes(name)) return true;
		const isShared = this.address.secret !== undefined;
		return (
			isShared && (net.isIP(name) > 0 || [machine, `${machine}.local`, this.address.host.toLowerCase()].includes(name))
		);
	}

	#answer(request: http.IncomingMessage, response: http.ServerResponse): void {
		const refuse = (status: number, why: string) =>
			void response.writeHead(status, {...headers, 'Content-Type': 'text/plain'}).end(why);
		if (!this.#isOurHost(request.headers.host))
			return refuse(403, 'This host name is not allowed. Use the link that livecap shows.');
		if (request.method !== 'GET' && request.method !== 'HEAD') return refuse(405, 'This page is read-only.');

		const {secret, publicUrl} = this.address;
		const [asked = '', query] = (request.url ?? '').split('?');
		// A proxy may or may not take off the folder that it serves the page under.
		const folder = publicUrl?.pathname ?? '/';
		const fullRoute = asked.startsWith(folder) ? asked.slice(folder.length - 1) : asked;
		if (secret && !startsWithSecret(fullRoute, secret))
			return refuse(404, 'Not found. Use the link that livecap shows.');
		const route = fullRoute.slice(secret ? secret.length + 1 : 0);
		if (route === '') return void response.writeHead(308, {Location: `${secret}/`}).end();
		const feed = request.method === 'GET' && this.feeds.find(route, new URLSearchParams(query));
		if (feed) return this.readerCount < maxReaders ? this.#subscribe(response, feed) : refuse(503, 'Too many readers.');

		const file = this.#files.get(route);
		if (!file) return refuse(404, 'Not found.');
		const caching = route.endsWith('.woff2') ? 'max-age=86400' : 'no-cache';
		response.writeHead(200, {...headers, 'Content-Type': file.type, 'Cache-Control': caching}).end(file.body);
	}

	#subscribe(response: http.ServerResponse, feed: Feed): void {
		// Without chunked framing, each message is one write to each socket.
		response.useChunkedEncodingByDefault = false;
		response.writeHead(200, {
			...headers,
			'Content-Type': 'text/event-stream',
			'Cache-Control': 'no-store',
			'X-Accel-Buffering': 'no',
		});
		feed.add(response);
	}
}
