import assert from 'node:assert/strict';
import {CaptionView} from '../../dist/outputs/captions/view.js';
import {startDisplay} from '../../dist/outputs/display/display.js';
import {stylePresets} from '../../dist/outputs/display/style.js';
import {LaneSettings} from '../../dist/session/lane-settings.js';
import {Session} from '../../dist/session/session.js';
import {until} from './cli.js';

export const phone = {viewport: {width: 390, height: 844}, hasTouch: true, isMobile: true};

export async function openDisplay(t, options, changes = {}) {
	const session = new Session({lanes: LaneSettings.from(changes), timing: 'live', clock: options?.clock});
	let url;
	session.subscribe(event => (url = event.display?.url ?? url));
	const notices = [];
	session.subscribe(({message}) => message && notices.push(message));
	const view = new CaptionView(session, options?.historyMinutes);
	const display = await startDisplay(session, view, {port: 0, ...options});
	display.announce();
	session.send({type: 'display', style: stylePresets['high-contrast']});
	t.after(display.close);
	return {
		session,
		view,
		url,
		notices,
		close: display.close,
		publish: (...events) => events.flat().forEach(event => session.publish(event)),
	};
}

export async function visitPage(t, browser, url, options) {
	const page = await browser.newPage({viewport: {width: 1920, height: 1080}, reducedMotion: 'reduce', ...options});
	const problems = [];
	page.on('request', request => request.url().startsWith(new URL(url).origin) || problems.push(request.url()));
	page.on('pageerror', error => problems.push(error));
	t.after(() => page.close().then(() => assert.deepEqual(problems, [])));
	await page.goto(url);
	const lines = (part = '#lines') => page.locator(`${part} p`).allTextContents();
	return Object.assign(page, {
		lines,
		shows: pattern =>
			until(
				async () => pattern.test((await lines()).join('\n')),
				() => `${pattern}`,
			),
	});
}
