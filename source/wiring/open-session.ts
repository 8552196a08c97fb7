import type {Notice} from '../common/notice.js';
import type {Output} from '../outputs/output.js';
import {startUsageMeter} from '../outputs/usage-meter.js';
import type {ProviderName} from '../providers/settings.js';
import {mainLane} from '../session/events.js';
import {Session, type SessionOptions} from '../session/session.js';
import {cleanKey, Keys} from '../settings/keys.js';
import {knownVoices, voiceStore} from '../settings/voices.js';

export type WiringOptions = Omit<SessionOptions, 'findKey'> & {
	/** The key for the provider that the session starts with. Other keys come from the environment or the store. */
	apiKey?: string;
	/** Whether connected time is added to `livecap usage`. By default it is. */
	countsUsage?: boolean;
};

export type WiredSession = {
	session: Session;
	/** The session's outputs, in the order in which they are announced and closed. The caller adds its own. */
	outputs: Output[];
	/** Gives the opening `settings` event, its warnings and these notices. Call it once listeners and streams are there. */
	announce: (notices?: readonly Notice[]) => void;
	/** Stops the session, and then the outputs. */
	close: () => Promise<void>;
};

/** A session with its keys and its usage meter, for every command and for the library. */
export function openSession({apiKey, countsUsage = true, ...options}: WiringOptions): WiredSession {
	const keys = new Keys(notice => session.notify(notice));
	const firstProvider = options.lanes.get(mainLane).provider;
	const findKey = async (provider: ProviderName) =>
		apiKey && provider === firstProvider ? cleanKey(apiKey) : keys.find(provider);
	const voices = voiceStore(notice => session.notify(notice));
	const session: Session = new Session({...options, findKey, readVoices: () => knownVoices(voices.read().voices)});
	const outputs = countsUsage ? [startUsageMeter(session)] : [];
	let isAnnounced = false;
	return {
		session,
		outputs,
		announce(notices = []) {
			if (isAnnounced) return;
			isAnnounced = true;
			session.announceSettings();
			for (const notice of notices) session.notify(notice);
			for (const output of outputs) output.announce?.();
		},
		async close() {
			await session.stop();
			for (const output of outputs) await output.close();
		},
	};
}
