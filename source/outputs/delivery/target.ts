import {UsageError} from '../../common/errors.js';
import type {DeliveryStatus} from '../../session/events.js';

export const targetKinds = ['zoom', 'teams', 'youtube', 'obs'] as const;

export type TargetKind = (typeof targetKinds)[number];

/** `address` is a secret, and must reach no message. */
export type Target = {kind: TargetKind; address: string};

/** How a target tells its state. A `problem` must hold no part of its address, and nothing that its server wrote. */
export type Reporter = {
	set(state: DeliveryStatus['state'], problem?: string): void;
	miss(wordCount: number): void;
};

/** `close` gives the last words a moment to go out. */
export type Delivery = {close(): Promise<void>};

export const targetLabels: Record<TargetKind, string> = {zoom: 'Zoom', teams: 'Teams', youtube: 'YouTube', obs: 'OBS'};

const maxAddressLength = 4096;

const examples: Record<TargetKind, string> = {
	zoom: 'the API token from Zoom’s "Set up manual captioner", which starts with https://',
	teams: 'the CART link from the meeting’s options, which starts with https://',
	youtube: 'the caption URL from the stream’s settings, which starts with http://',
	obs: 'one such as ws://127.0.0.1:4455',
};

export function targetKind(typed: string): TargetKind {
	const kind = targetKinds.find(known => known === typed.trim().toLowerCase());
	if (kind) return kind;
	// What was typed is not quoted back, since it could be the link.
	throw new UsageError(`Name the target before its link, as in zoom=URL. Choose from: ${targetKinds.join(', ')}.`);
}

/** Takes an address as it may be pasted: in quotes or brackets, or with the &amp; of a web page. Throws if it is none. */
export function targetOf(typedKind: string, typed: string): Target {
	const kind = targetKind(typedKind);
	const bare = typed.trim().replace(/^["'<“](.*)["'>”]$/s, '$1');
	const address = kind === 'obs' ? bare : bare.replaceAll('&amp;', '&').replace(/#.*/s, '');
	const pattern = kind === 'obs' ? /^(obs)?wss?:\/\//i : /^https?:\/\/[^/@\s]+(\/\S*)?$/i;
	// OBS's password can hold anything, so only what follows it need be a valid address.
	const checked = kind === 'obs' ? address.replace(/\/\/.*@/s, '//') : address;
	if (address.length <= maxAddressLength && pattern.test(address) && URL.canParse(checked)) return {kind, address};
	throw new UsageError(`That is not an address for ${targetLabels[kind]}. Give ${examples[kind]}.`);
}
