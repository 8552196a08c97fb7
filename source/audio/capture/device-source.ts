import {setTimeout as sleep} from 'node:timers/promises';
import {LivecapError, UsageError} from '../../common/errors.js';
import {info, warning} from '../../common/notice.js';
import {Queue} from '../../common/queue.js';
import {printable} from '../../text/printable.js';
import {checkChannel, type ChannelChoice} from '../convert.js';
import {sampleRateHz} from '../frame.js';
import type {AudioSource, SourceReport} from '../source.js';
import {capture, stallMs} from './capture.js';
import type {Device} from './device.js';
import {isAbsence, listDevices, pickDevice} from './devices.js';
import {listPulseSources, pipewireAdvice} from './pulse.js';

/** With `isAwaited`, a device that does not work at the start is waited for, as one that is lost later always is. */
export type DeviceChoice = {query?: string; channel?: ChannelChoice; isAwaited?: boolean};

const retryMs = 400;
const fillMs = 100;

/** Silence stands in for a missing device, so the open utterance ends and the clock keeps up with other inputs'. */
function fillWithSilence(queue: Queue<Float32Array>, sinceMs: number): NodeJS.Timeout {
	let filledMs = sinceMs;
	return setInterval(() => {
		const owedMs = Math.min(performance.now() - filledMs, 10_000);
		filledMs = performance.now();
		queue.push(new Float32Array(Math.round((owedMs * sampleRateHz) / 1000)));
	}, fillMs);
}

/** For a query that asks for a default and not for one device, the device that is the default now. */
function defaultFor(devices: Device[], query = 'default'): Device | undefined {
	const word = query.trim().toLowerCase();
	if (devices.some(({id}) => id.toLowerCase() === word && word !== 'default')) return undefined;
	const wanted = {default: 'input', system: 'monitor'}[word];
	return devices.find(({kind, isDefault}) => kind === wanted && isDefault);
}

async function findAgain(device: Device | undefined, query: string | undefined): Promise<Device | undefined> {
	// While a sound server restarts, the hardware beneath it is not the same device.
	const devices = (await (device?.via === 'pulse' ? listPulseSources() : listDevices())) ?? [];
	if (!device) return awaitedIn(devices, query);
	const same = devices.find(({id}) => id === device.id);
	// ALSA numbers a card anew when it is plugged in again.
	const plainName = ({name}: Device) => name.replace(/ \(hw:[\d,]+\)$/, '');
	const renumbered = devices.find(other => other.via === 'portaudio' && plainName(other) === plainName(device));
	return defaultFor(devices, query) ?? same ?? renumbered;
}

function awaitedIn(devices: Device[], query: string | undefined): Device | undefined {
	try {
		return pickDevice(devices, query);
	} catch (error) {
		if (isAbsence(error)) return undefined;
		throw error;
	}
}

function checkChoice({whyRecorder, channels}: Device, choice: ChannelChoice): void {
	const beyond = [choice ?? []].flat().find(channel => channel > 1);
	if (whyRecorder && beyond)
		throw new UsageError(
			`There is no channel ${beyond}: capture is by the prebuilt mono recorder, because ${whyRecorder}.`,
		);
	checkChannel(choice, channels);
}

/** Keeps one device captured: through its losses, and through changes of the default if that is what was asked for. */
class Supervisor {
	#filler: NodeJS.Timeout | undefined;
	#heardMs: number | undefined;
	#isLost = false;

	constructor(
		/** The device that was last heard, or that is expected. */
		private device: Device | undefined,
		private readonly choice: DeviceChoice,
		private readonly queue: Queue<Float32Array>,
		private readonly report: (report: SourceReport) => void,
	) {}

	async run(name: string, signal: AbortSignal): Promise<void> {
		let next = this.device;
		if (!next) this.#lose(`Waiting for ${name}, which is not there yet.${pipewireAdvice()}`);
		try {
			while (!signal.aborted) {
				const tried = next;
				await (tried ? this.#listen(tried, signal) : sleep(retryMs));
				if (signal.aborted) break;
				const found = await findAgain(this.device, this.choice.query);
				if (found && !this.device) checkChoice(found, this.choice.channel);
				// After a failed attempt, rest before the next.
				next = tried && performance.now() - (this.#heardMs ?? 0) > 2 * stallMs ? undefined : found;
			}
		} finally {
			clearInterval(this.#filler);
		}
	}

	async #listen(device: Device, signal: AbortSignal): Promise<void> {
		const own = new AbortController();
		const stop = () => own.abort();
		const followDefault = async () => {
			const now = defaultFor((await listPulseSources()) ?? [], this.choice.query);
			if (now && now.id !== device.id) stop();
		};

		signal.addEventListener('abort', stop);
		const why = await capture(device, this.choice.channel, own.signal, {
			report: this.report,
			onAudio: samples => this.#hear(device, samples),
			onDefaults: () => void followDefault(),
		});
		signal.removeEventListener('abort', stop);
		if (signal.aborted) return;
		if (own.signal.aborted) this.#fill();
		else if (this.#heardMs !== undefined) this.#lose(`Lost ${device.name}: ${why}. Waiting for it to return.`);
		else if (this.choice.isAwaited) this.#lose(`Cannot record from ${device.name} yet: ${why}. Waiting for it.`);
		else
			throw new LivecapError(
				`Cannot record from ${device.name}: ${why}.${pipewireAdvice() || ' Close what uses it, or see `livecap devices`.'}`,
			);
	}

	#hear(device: Device, samples: Float32Array): void {
		const {name} = device;
		const earlier = this.device;
		clearInterval(this.#filler);
		this.#filler = undefined;
		if (name !== earlier?.name) this.report({type: 'name', name});
		if (this.#isLost) this.report({type: 'presence', isPresent: true});
		if (earlier && device.id !== earlier.id && device.isDefault && defaultFor([device], this.choice.query)) {
			const message = `The default has changed, so livecap now listens to ${name}. To stay on one input, name it with --device.`;
			this.report({type: 'notice', notice: warning('device_changed', message)});
		} else if (this.#isLost) {
			this.report({
				type: 'notice',
				notice: info('device_back', `Listening to ${name}${this.#heardMs === undefined ? '' : ' again'}.`),
			});
		}

		[this.device, this.#isLost, this.#heardMs] = [device, false, performance.now()];
		this.queue.push(samples);
	}

	#fill(): void {
		this.#filler ??= fillWithSilence(this.queue, this.#heardMs ?? performance.now());
	}

	#lose(message: string): void {
		this.#fill();
		if (this.#isLost) return;
		this.#isLost = true;
		this.report({type: 'presence', isPresent: false});
		this.report({type: 'notice', notice: warning('device_lost', message)});
	}
}

/** With no device, it waits for the one that the query names. */
export function deviceSource(first: Device | undefined, choice: DeviceChoice = {}): AudioSource {
	if (first) checkChoice(first, choice.channel);
	const name = first?.name ?? printable(choice.query ?? 'the default input');
	return {
		name,
		kind: 'device',
		async *read(signal, report) {
			const queue = new Queue<Float32Array>();
			const left = new AbortController();
			const stop = () => left.abort();
			if (signal.aborted) return;
			signal.addEventListener('abort', stop);
			const supervision = new Supervisor(first, choice, queue, report)
				.run(name, left.signal)
				.finally(() => queue.end());
			supervision.catch(() => undefined);
			try {
				yield* queue;
			} finally {
				stop();
				await supervision;
			}
		},
	};
}

export const openDevice = async (choice: DeviceChoice): Promise<AudioSource> =>
	deviceSource(pickDevice(await listDevices(), choice.query), choice);
