import {UsageError} from '../common/errors.js';
import type {Settings, SettingsChanges} from '../providers/settings.js';
import {mainLane, type LaneName, type Unstamped} from './events.js';
import {LaneSettings} from './lane-settings.js';
import type {Stream} from './stream.js';

type Owner = {readonly streams: Stream[]; publish(event: Unstamped, lane?: LaneName): void};

const oneInputOnly = 'Lanes compare settings on one input, and this session has several. Use one --device.';

/** Carries each change of lanes or settings to a session's streams, and announces it. A change that throws changes nothing. */
export class LaneControl {
	/** For a stream that a program has given settings of its own. */
	readonly #own = new WeakMap<Stream, LaneSettings>();

	constructor(
		private readonly shared: LaneSettings,
		private readonly owner: Owner,
	) {}

	get names(): LaneName[] {
		return this.shared.names;
	}

	get(lane: LaneName): Settings {
		return this.shared.get(lane);
	}

	ownOf(stream: Stream): Settings {
		return (this.#own.get(stream) ?? this.shared).get(mainLane);
	}

	/** Makes a stream from lane A's settings, and gives it the other lanes. */
	withLanes(create: (settings: Settings) => Stream): Stream {
		const [, ...compared] = this.names;
		if (compared.length > 0 && this.owner.streams.length > 0) throw new UsageError(oneInputOnly);
		const stream = create(this.get(mainLane));
		for (const lane of compared) stream.addLane(lane, this.get(lane));
		return stream;
	}

	announceAll(): void {
		if (this.names.length > 1) this.owner.publish({type: 'lanes', lanes: this.names});
		for (const lane of this.names) this.#announce(lane);
	}

	update(changes: SettingsChanges, lane: LaneName): void {
		const owns = this.owner.streams.flatMap(stream => this.#own.get(stream) ?? []);
		// Tried on copies first, so that one stream's refusal leaves the others as they were.
		for (const own of owns) LaneSettings.of(own.get(lane)).change(lane, changes);
		for (const settings of [this.shared, ...owns]) settings.change(lane, changes);
		this.#adopt(lane);
	}

	updateOwn(stream: Stream, changes: SettingsChanges): void {
		const own = this.#own.get(stream) ?? LaneSettings.of(this.get(mainLane));
		own.change(mainLane, changes);
		this.#own.set(stream, own);
		this.#adoptOwn(stream, own);
	}

	/** Goes back to the settings that a provider kept, when it has refused newer ones. */
	revert(stream: Stream | undefined, lane: LaneName, kept: Settings): void {
		((stream && this.#own.get(stream)) ?? this.shared).revert(lane, kept);
		this.#adopt(lane);
	}

	copy(from: LaneName): void {
		if (this.owner.streams.length > 1) throw new UsageError(oneInputOnly);
		const lane = this.shared.copy(from);
		this.owner.publish({type: 'lanes', lanes: this.names});
		this.#announce(lane);
		for (const stream of this.owner.streams) stream.addLane(lane, this.get(lane));
	}

	/** `onRemoved` runs before the lane's end is announced. */
	remove(lane: LaneName, onRemoved: () => void): void {
		this.shared.remove(lane);
		for (const stream of this.owner.streams) stream.removeLane(lane);
		onRemoved();
		this.owner.publish({type: 'lanes', lanes: this.names});
	}

	/** The two lanes exchange settings. Lane A's relay makes the change as it makes any other, so no word is lost. */
	promote(lane: LaneName): void {
		if (lane === mainLane) return;
		this.shared.swap(lane);
		this.owner.publish({type: 'lanes', lanes: this.names, promoted: lane});
		for (const changed of [mainLane, lane] as const) this.#adopt(changed);
	}

	#announce(lane: LaneName): void {
		for (const event of this.shared.announcement(lane)) this.owner.publish(event, lane);
	}

	#adopt(lane: LaneName): void {
		this.#announce(lane);
		for (const stream of this.owner.streams) {
			const own = this.#own.get(stream);
			if (own) this.#adoptOwn(stream, own);
			else stream.lane(lane)?.update(this.get(lane));
		}
	}

	#adoptOwn(stream: Stream, own: LaneSettings): void {
		for (const event of own.announcement(mainLane)) stream.emit(event);
		stream.main.update(own.get(mainLane));
	}
}
