// Whether a vendor's API key goes to the private server that --url names.
import {parseSwitch} from '../../text/switch-words.js';
import type {Keyed} from './key.js';

/** With `mayGoInClear`, the user can have the key sent over ws:// too. */
export type KeyRouting = Keyed & {domain: string; mayGoInClear?: true};

const variableOf = ({name}: Keyed) => `LIVECAP_${name.toUpperCase()}_SEND_KEY`;

const isVendors = ({protocol, hostname}: URL, {domain}: KeyRouting) =>
	protocol === 'wss:' && hostname.endsWith(`.${domain}`);

/** A private server may be a gateway to the vendor, so it gets the key, but never in clear or against the user's word. */
export function whyKeyIsWithheld(vendor: KeyRouting, endpoint: string): string | undefined {
	const [url, variable] = [new URL(endpoint), variableOf(vendor)];
	const word = process.env[variable];
	if (isVendors(url, vendor) || (vendor.mayGoInClear && parseSwitch(word ?? ''))) return undefined;
	const orElse = vendor.mayGoInClear ? `, or set ${variable}=yes` : '';
	if (url.protocol !== 'wss:')
		return `No key is sent to ${url.host}, since ws:// is not encrypted. To send it, use wss://${orElse}.`;
	// A word that is not understood withholds the key too.
	if (parseSwitch(word || 'yes')) return undefined;
	return `No key is sent to ${url.host}, since ${variable} withholds it. To send it, unset that variable.`;
}

export function routeOfKey(vendor: KeyRouting, endpoint: string): string | undefined {
	const url = new URL(endpoint);
	if (isVendors(url, vendor)) return undefined;
	const sent = `Your ${vendor.label} key, if you have one, goes to ${url.host}. To withhold it, set ${variableOf(vendor)}=no.`;
	return whyKeyIsWithheld(vendor, endpoint) ?? sent;
}
