import http from 'node:http';
import {WebSocketServer, type WebSocket} from 'ws';
import {listenOnLocalhost} from '../../common/listen.js';
import {warning} from '../../common/notice.js';
import type {Session} from '../../session/session.js';
import {limits, parseClientCommand, parseSegment} from './protocol.js';
import {Video, type Report} from './video.js';

const idleBeforeEvictionMs = 60_000;
const maxUnreadBytes = 1024 * 1024;
const tryAgainLater = 1013;

/** Programs send no origin, and an extension is something that the user installed. */
function isAllowed(origin: string | undefined, allowed: string[]): boolean {
	if (origin === undefined || /^(chrome|moz|safari-web)-extension:\/\//.test(origin)) return true;
	return allowed.includes('*') || allowed.includes(origin.toLowerCase());
}

/** Kaption's protocol: media segments in, timed captions out. */
export class KaptionServer {
	readonly #videos = new Set<Video>();
	readonly #closing = new Set<Promise<void>>();
	readonly #sockets = new WebSocketServer({noServer: true, maxPayload: limits.frameBytes});
	readonly #servers: http.Server[] = [];
	#videoCount = 0;

	constructor(
		private readonly session: Session,
		private readonly allowedOrigins: string[],
	) {}

	async listen(wantedPort: number): Promise<number> {
		return listenOnLocalhost(() => this.#createServer(), wantedPort, '--port');
	}

	async close(): Promise<void> {
		for (const server of this.#servers) server.close();
		for (const video of this.#videos) this.#drop(video);
		await Promise.all(this.#closing);
		for (const socket of this.#sockets.clients) socket.close(1001, 'livecap is stopping');
	}

	#createServer(): http.Server {
		const server = http.createServer((_request, response) =>
			response.writeHead(426).end('Open a WebSocket at /socket.'),
		);
		server.maxConnections = limits.connections;
		server.on('upgrade', (request, socket, head) => {
			socket.on('error', () => undefined);
			const [route, query] = (request.url ?? '').split('?');
			const {origin} = request.headers;
			if (route !== '/socket') return void socket.end('HTTP/1.1 404 Not Found\r\n\r\n');
			if (!isAllowed(origin, this.allowedOrigins)) {
				this.session.notify(
					warning('origin_refused', `Refused a page from ${origin}. To accept it, name it with --allow-origin.`),
				);
				return void socket.end('HTTP/1.1 403 Forbidden\r\n\r\n');
			}

			this.#sockets.handleUpgrade(request, socket, head, client =>
				this.#serve(client, new URLSearchParams(query).has('extensions')),
			);
		});
		this.#servers.push(server);
		return server;
	}

	#drop(video: Video): void {
		this.#videos.delete(video);
		video.close();
		this.#closing.add(video.done);
		void video.done.then(() => this.#closing.delete(video.done));
	}

	/** The video that a closed socket left under this hash, or a new one if there is room. */
	#acquire(hash: string): Video | undefined {
		const videos = [...this.#videos].sort((a, b) => a.usedMs - b.usedMs);
		const left = videos.find(video => video.isOrphan && video.hash === hash);
		if (left) return left;
		if (videos.length >= limits.videos) {
			const unused = videos.find(video => video.isOrphan || performance.now() - video.usedMs > idleBeforeEvictionMs);
			if (!unused) return undefined;
			this.#drop(unused);
		}

		const video = new Video(hash, `video ${++this.#videoCount}`, this.session);
		this.#videos.add(video);
		void video.done.then(() => this.#videos.delete(video));
		return video;
	}

	#serve(socket: WebSocket, asksForExtensions: boolean): void {
		const own = new Map<string, Video>();
		let hasExtensions = asksForExtensions;
		let latestHash = '';

		const send = (report: Report, hash?: string) => {
			if ('problem' in report) this.session.notify(warning('segment', report.problem));
			if (socket.bufferedAmount > maxUnreadBytes) socket.terminate();
			else if ('caption' in report)
				socket.send(JSON.stringify({...report.caption, ...(hasExtensions && {Video: hash})}));
			else if (hasExtensions) socket.send(JSON.stringify({Error: report.problem, Video: hash, Index: report.index}));
		};

		const videoFor = (hash: string) => {
			const known = own.get(hash);
			const video = known && this.#videos.has(known) ? known : this.#acquire(hash);
			if (!video) socket.close(tryAgainLater, `At most ${limits.videos} videos at once`);
			if (video && video !== known) video.listen(report => send(report, hash));
			if (video) own.set(hash, video);
			for (const [oldHash, old] of own) if (!this.#videos.has(old)) own.delete(oldHash);
			latestHash = hash;
			return video;
		};

		const takeSegment = (frame: Buffer) => {
			const segment = parseSegment(frame);
			if (typeof segment === 'string') return send({problem: segment});
			const {sequencer} = videoFor(segment.video) ?? {};
			sequencer?.add(segment);
			if (!sequencer?.isFull) return;
			// The client is made to wait, so nothing that it sends is lost.
			socket.pause();
			void sequencer.hasRoom().then(() => socket.resume());
		};

		const obey = (text: string) => {
			const command = parseClientCommand(text);
			if (command?.command === 'hello') hasExtensions = true;
			else if (command?.command === 'end') own.get(command.video ?? latestHash)?.sequencer.end();
			else if (command && (command.video ?? latestHash))
				videoFor(command.video ?? latestHash)?.sequencer.skipTo(command.index);
			else if (hasExtensions) send({problem: 'Unknown command. There are hello, skip and end.'});
		};

		socket.on('message', (data: Buffer, isBinary) => (isBinary ? takeSegment(data) : obey(data.toString())));
		socket.on('error', ({message}) => this.session.notify(warning('segment', `A client was dropped: ${message}`)));
		socket.on('close', () => own.forEach(video => video.listen(undefined)));
	}
}
