import {UsageError} from '../common/errors.js';
import type {Notice} from '../common/notice.js';
import {cautionsOf, providers} from '../providers/catalog.js';
import {isInstalled} from '../providers/local/model-files.js';
import {campplus} from '../providers/local/stage-model-list.js';
import {fallbackCautions} from '../providers/relay/fallback.js';
import {edited, fitsOf, resolveSettings, wishesOf, withWishes} from '../providers/resolve.js';
import {labelsLocally, type Settings, type SettingsChanges} from '../providers/settings.js';
import {publicValues, publicWishes, type Request} from '../providers/wishes.js';
import {laneNames, mainLane, type LaneName, type Unstamped} from './events.js';

// A caution is not repeated while only the numbers in it change.
const kindOf = ({message}: Notice) => message.replaceAll(/[\d.]+ s\b/g, '');

const translating = (settings: Settings, language: string | undefined) =>
	edited(settings, settings.translate === language ? [] : [{scope: 'shared', key: 'translate', value: language}]);

/** Which lanes a session has, and the settings of each, with the wishes behind them. */
export class LaneSettings {
	readonly #settings = new Map<LaneName, Settings>();
	readonly #toldCautions = new Map<LaneName, string[]>();

	constructor(main: Settings, compared: Settings[] = []) {
		this.#set(mainLane, main);
		for (const settings of compared) this.#add(settings);
		for (const settings of [main, ...compared]) this.#shareServer(settings);
	}

	/** Lane A alone, with these changes to the defaults. Throws if they cannot work. */
	static from(changes: SettingsChanges): LaneSettings {
		return new LaneSettings(resolveSettings(changes));
	}

	/** Lane A alone, with exactly these settings. */
	static of(settings: Settings): LaneSettings {
		return new LaneSettings(settings);
	}

	get names(): LaneName[] {
		return laneNames.filter(name => this.#settings.has(name));
	}

	get(lane: LaneName): Settings {
		const settings = this.#settings.get(lane);
		if (settings) return settings;
		throw new UsageError(`There is no lane ${lane}.`);
	}

	/** Adds a lane with another's settings, and returns its name. */
	copy(from: LaneName): LaneName {
		return this.#add(this.get(from));
	}

	/** Exchanges a lane's settings with lane A's. */
	swap(lane: LaneName): void {
		const [main, promoted] = [this.get(mainLane), this.get(lane)];
		this.#set(mainLane, translating(promoted, main.translate));
		this.#set(lane, main);
	}

	/** The provider refused a lane's new settings, and is still using these. What other providers were asked for stays. */
	revert(lane: LaneName, kept: Settings): void {
		const latest = wishesOf(this.get(lane));
		const others = providers
			.filter(({name}) => name !== kept.provider)
			.map(({name}) => [name, latest[name] ?? {}] as const);
		this.#set(lane, withWishes(kept, {...wishesOf(kept), ...Object.fromEntries(others)}));
	}

	remove(lane: LaneName): void {
		if (lane === mainLane) throw new UsageError('Lane A feeds the outputs. Make another lane A, and remove that one.');
		this.#settings.delete(lane);
		this.#toldCautions.delete(lane);
	}

	/** Throws if the changes cannot work, and then nothing changes. */
	change(lane: LaneName, request: Request): void {
		const before = this.get(lane);
		// A vendor's labels would start afresh, so labels made on this machine stay so through a change of provider.
		const keepsLabels =
			request.provider && request.speakers === undefined && labelsLocally(before) && isInstalled(campplus.name);
		this.#set(lane, resolveSettings(keepsLabels ? {...request, speakers: 'local'} : request, before));
		if (request.url) this.#shareServer(this.get(lane));
	}

	/** A lane's settings and wishes, without secrets, and then the cautions that it has not yet given. */
	announcement(lane: LaneName): Unstamped[] {
		const settings = this.get(lane);
		const fits = fitsOf(settings).map(({notice}) => notice);
		const cautions = [...cautionsOf(settings), ...fallbackCautions(settings), ...fits];
		const untold = cautions.filter(notice => !this.#toldCautions.get(lane)?.includes(kindOf(notice)));
		this.#toldCautions.set(lane, cautions.map(kindOf));
		return [
			{type: 'settings', settings: publicValues(settings)},
			{type: 'wishes', wishes: publicWishes(wishesOf(settings))},
			...untold.map(notice => ({type: 'notice' as const, ...notice})),
		];
	}

	/** Only lane A is translated, so the language to translate into stays with it. */
	#set(lane: LaneName, settings: Settings): void {
		this.#settings.set(lane, lane === mainLane ? settings : translating(settings, undefined));
	}

	#add(settings: Settings): LaneName {
		const lane = laneNames.find(name => !this.#settings.has(name));
		if (!lane) throw new UsageError(`There can be ${laneNames.length} lanes at most. Remove one first.`);
		this.#set(lane, settings);
		return lane;
	}

	/** A lane that later changes to this provider goes to the same private server, never to the vendor. */
	#shareServer({provider, url}: Settings): void {
		for (const [lane, settings] of url ? this.#settings : []) {
			if (settings.provider !== provider && !wishesOf(settings)[provider]?.url)
				this.#set(lane, edited(settings, [{scope: provider, key: 'url', value: url}]));
		}
	}
}
