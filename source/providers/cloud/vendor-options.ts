import {UsageError} from '../../common/errors.js';
import type {Settings} from '../settings.js';

const optionName = /^[a-z_][\w-]*(\.[a-z_][\w-]*)*$/i;

/**
 * `ours` maps each option that the user may not set to the advice to show. Those options say how livecap sends its
 * audio, or are ones that it must know of to read the answers.
 */
export function checkVendorOptions({vendorOptions = {}}: Settings, ours: Record<string, string>): void {
	for (const name of Object.keys(vendorOptions)) {
		const parts = name.split('.');
		if (!optionName.test(name) || parts.some(part => part in Object.prototype))
			throw new UsageError(
				`--vendor-option cannot be named "${name}". Use the vendor's own name, with dots for nesting.`,
			);
		const instead = parts.map(part => ours[part]).find(Boolean);
		if (instead) throw new UsageError(`--vendor-option cannot set ${name}. ${instead}`);
	}
}
