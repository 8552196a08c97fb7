import {randomBytes} from 'node:crypto';
import {asObject, isString, type JsonObject} from '../../common/json.js';
import {info} from '../../common/notice.js';
import {configPath} from '../../common/paths.js';
import type {Session} from '../../session/session.js';
import {recordOf, Store} from '../../settings/store.js';
import type {CaptionView} from '../captions/view.js';
import type {Output} from '../output.js';
import {publicHosts, tunnelCommand} from './address.js';
import {feedsOf} from './feeds.js';
import {DisplayServer} from './server.js';
import {defaultStyle, restyled} from './style.js';

export type DisplayOptions = {port: number; host?: string; room?: string; publicUrl?: URL; historyMinutes?: number};

const readerCountEveryMs = 1000;

const check = (stored: JsonObject) => ({
	style: restyled(defaultStyle, asObject(stored['style'])),
	links: recordOf(stored, 'links', isString),
});

export async function startDisplay(
	session: Session,
	view: CaptionView,
	{port, host, publicUrl, room = 'default'}: DisplayOptions,
): Promise<Output> {
	const store = new Store(configPath('display.json'), check, notice => session.notify(notice));
	const stored = store.read();
	// A room's secret link is stored, so that a printed QR code still works after a restart.
	const known = Object.hasOwn(stored.links, room) ? stored.links[room] : undefined;
	const secret = (host ?? publicUrl) === undefined ? undefined : (known ?? randomBytes(16).toString('base64url'));
	if (secret && !known) await store.tryUpdate(({links}) => (links[room] = secret));

	let {style} = stored;
	const feeds = feedsOf(view, () => ({settings: session.settings, style}));
	const show = () => feeds.all().forEach(feed => feed.refresh());
	const server = new DisplayServer({host: host ?? '127.0.0.1', port, secret, publicUrl}, feeds);
	const [likeliest, ...otherHosts] = publicHosts(host ?? '127.0.0.1');
	const ownUrl = `http://${likeliest}:${await server.listen()}/`;
	const url = `${publicUrl?.href ?? ownUrl}${secret ? `${secret}/` : ''}`;
	const isLoopback = /^http:\/\/(127\.|localhost:|\[::1])/.test(url);
	let readers = 0;
	let saved = Promise.resolve();

	function report() {
		readers = server.readerCount;
		view.report({url, isLoopback, readers, style});
	}

	view.onChange(show);
	session.onCommand(command => {
		if (command.type !== 'display' || !command.style) return;
		style = restyled(style, command.style);
		saved = store.tryUpdate(data => (data.style = style));
		show();
		report();
	});
	const timer = setInterval(() => readers !== server.readerCount && report(), readerCountEveryMs);
	return {
		announce() {
			report();
			const tunnel = isLoopback && !publicUrl ? ` From another machine: ${tunnelCommand(url)}` : '';
			const others = publicUrl
				? ` Point the proxy at ${ownUrl}`
				: otherHosts.length > 0
					? ` If the room cannot reach it, give --display-host one of: ${otherHosts.join(', ')}`
					: '';
			session.notify(info('display', `Audience page: ${url}${tunnel}${others}`));
		},
		async close() {
			clearInterval(timer);
			show();
			await Promise.all([saved, new Promise(resolve => setImmediate(resolve))]);
			server.close();
		},
	};
}
