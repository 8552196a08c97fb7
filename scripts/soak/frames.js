// The console, drawing every frame that it would draw in that time, on the events of a real run.
import {EventEmitter} from 'node:events';
import {setImmediate} from 'node:timers/promises';
import {quantile} from '../../dist/common/numbers.js';
import {keepHeapSmall} from '../../dist/common/small-heap.js';
import {Bus} from '../../dist/session/bus.js';
import {History} from '../../dist/session/history.js';
import {transcribe} from '../../test/support/session.js';
import {concat, demo, rate, silence} from '../../test/support/speech.js';

const warmUpShare = 1 / 6;

/** The same event later, with other words and levels, so that no cache can serve it. */
function shifted(event, cycle, seconds, utterances) {
	const moved = {...event};
	for (const field of ['at', 'start', 'end']) if (field in event) moved[field] += cycle * seconds;
	if ('utterance' in event) moved.utterance += cycle * utterances;
	if (event.text) moved.text = `${event.text} ${cycle}`;
	if (event.type === 'level') moved.levelDb -= Math.floor(Math.random() * 6);
	return moved;
}

export async function frames(dayHours) {
	// Drawing cannot be sped up as far as audio can, so it gets a third of the day.
	const hours = dayHours / 3;
	// As the command line has them.
	process.env.NODE_ENV = 'production';
	keepHeapSmall();
	const [{render}, {createElement}, {App}, {ConsoleModel}, {Painter}, {english}] = await Promise.all(
		[
			'ink',
			'react',
			'../../dist/ui/app.js',
			'../../dist/ui/model/console-model.js',
			'../../dist/ui/screen/painter.js',
			'../../dist/ui/wording/english.js',
		].map(name => import(name)),
	);
	const audio = concat(demo, silence(20));
	const events = (await transcribe({after() {}}, audio, {}, {timing: 'stepped'})).filter(
		({state}) => state !== 'ended',
	);
	const utterances = events.filter(({type}) => type === 'end_of_utterance').length;

	const bus = new Bus(console.error);
	const session = {
		laneNames: ['A'],
		subscribe: listener => bus.subscribe(listener),
		transcriptOf: lane => bus.transcriptOf(lane),
	};
	const model = new ConsoleModel(new History(session));
	const disconnect = model.connect();
	const painter = new Painter(Object.assign(new EventEmitter(), {columns: 100, rows: 30, write() {}}));
	const surroundings = {model, theme: {hasColor: true, hasUnicode: true}, wording: english, hasKeyboard: false};
	painter.open();
	const ink = render(createElement(App, {surroundings}), {stdout: painter, debug: true, patchConsole: false});

	const cycles = Math.max(6, Math.round((hours * 3600 * rate) / audio.length));
	const samples = [];
	let count = 0;
	for (let cycle = 0; cycle < cycles; cycle++) {
		const [startMs, startCount] = [performance.now(), count];
		for (const [index, event] of events.entries()) {
			bus.deliver(shifted(event, cycle, audio.length / rate, utterances));
			if (event.type !== 'level' || !(event.isSpeech || event.wait || index % 10 === 0)) continue;
			model.draw();
			count++;
			await setImmediate();
		}

		samples.push({
			frameMs: (performance.now() - startMs) / (count - startCount),
			memory: process.memoryUsage.rss() / 2 ** 20,
		});
	}

	ink.unmount();
	disconnect();
	painter.close();
	const part = Math.ceil(cycles * warmUpShare);
	const [early, late] = [samples.slice(part / 2, part), samples.slice(-part)];
	const median = (some, field) =>
		quantile(
			some.map(sample => sample[field]),
			0.5,
		);
	const growth = median(late, 'memory') - median(early, 'memory');
	return {
		name: `Console, ${hours} h, ${count} frames`,
		result: `memory ${growth.toFixed(0)} MB; ${median(early, 'frameMs').toFixed(1)} ms a frame, then ${median(late, 'frameMs').toFixed(1)} ms`,
		passes: growth < 30 && median(late, 'frameMs') < 1.3 * median(early, 'frameMs'),
	};
}
