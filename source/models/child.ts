// Runs in a child process: the native libraries print to stderr, and abort on a damaged model.
import {dieWithParent} from '../common/children.js';
import {messageOf} from '../common/errors.js';
import type {Ask, Launch, Order, Reply} from './messages.js';
import type {LoadRunner, Protocol, RunnerState} from './model.js';

const usualCollectEverySeconds = 120;

const reply = (message: Reply) => process.send?.(message);

dieWithParent();
process.on('uncaughtException', error => reply({type: 'error', message: messageOf(error)}));

const launch = JSON.parse(process.argv[2] ?? '') as Launch;
const {load} = (await import(launch.runner)) as {load: LoadRunner<Protocol>};
const runner = await load(launch.config);
const states = new Map<number, RunnerState<Protocol>>();
let uncollectedSeconds = 0;

function answer({request, state: name}: Ask): unknown {
	const state = name && (states.get(name.id) ?? runner.open?.(name.opening));
	if (name && state) states.set(name.id, state);
	const answerer = name ? state : runner;
	if (!answerer?.answer) throw new Error(name ? 'it keeps no state' : 'it needs a state');
	return answerer.answer(request);
}

async function obey(order: Order): Promise<void> {
	if (order.type === 'close_state') {
		states.get(order.id)?.close?.();
		states.delete(order.id);
		return;
	}

	reply({type: 'answer', answer: await answer(order)});
	// Buffers and native copies of the audio are freed only by garbage collection. This small heap seldom triggers one,
	// so it is forced at intervals.
	uncollectedSeconds += order.audioSeconds;
	if (uncollectedSeconds < (runner.collectEverySeconds ?? usualCollectEverySeconds)) return;
	uncollectedSeconds = 0;
	globalThis.gc?.();
}

// In turn, so that a state is not closed while a runner that awaits is still using it.
let turn = Promise.resolve();
process.on('message', (order: Order) => void (turn = turn.then(async () => obey(order))));

// Loading leaves a second copy of the model's files in memory, which a garbage collection frees.
globalThis.gc?.();
reply({type: 'ready', loaded: runner.loaded});
