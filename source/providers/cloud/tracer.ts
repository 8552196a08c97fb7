import type {WebSocket} from 'ws';
import {sampleRateHz} from '../../audio/frame.js';
import type {Clock} from '../../common/clock.js';
import {parseObject, type JsonObject} from '../../common/json.js';
import {round} from '../../common/numbers.js';
import {withoutSecrets} from './secrets.js';
import {publicUrl} from './url.js';

type Options = {trace(line: JsonObject): void; clock: Clock; mask(text: string): string; traceField: string};

const maxUnparsedLength = 1000;

let connections = 0;

/** Reports one connection's messages in the form of the vendors' recordings. Audio is only counted. */
export class Tracer {
	readonly #connection = connections++;
	readonly #openedMs: number;
	#audioBytes = 0;

	constructor(
		socket: WebSocket,
		url: URL,
		private readonly options: Options,
	) {
		this.#openedMs = options.clock.nowMs();
		const query = [...url.searchParams].map(([name, value]) => [name, options.mask(value)]);
		this.#write({opened: publicUrl(url.href), query: withoutSecrets(Object.fromEntries(query))});
		const send = socket.send.bind(socket);
		socket.send = (data: string | ArrayBuffer) => {
			if (typeof data === 'string') this.#write({sent: withoutSecrets(parseObject(options.mask(data)))});
			else this.#audioBytes += data.byteLength;
			send(data);
		};
	}

	received(text: string): void {
		const masked = this.options.mask(text);
		const message = parseObject(masked);
		this.#write(message ? {[this.options.traceField]: message} : {unparsed: masked.slice(0, maxUnparsedLength)});
	}

	closed(error: Error | undefined): void {
		this.#write({closed: error?.message ?? 'by livecap'});
	}

	#write(fields: JsonObject): void {
		const ms = Math.round(this.options.clock.nowMs() - this.#openedMs);
		const times = {ts: ms / 1000, recvMs: ms, audio_ts: round(this.#audioBytes / 2 / sampleRateHz)};
		this.options.trace({connection: this.#connection, ...times, ...fields});
	}
}
