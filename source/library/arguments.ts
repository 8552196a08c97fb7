import {UsageError} from '../common/errors.js';
import {isObject} from '../common/json.js';

/** JavaScript callers have no types to catch a wrong argument. A kind that ends in `?` may be left out. */
export function checkOptions(call: string, options: unknown, kinds: Record<string, string> = {}): void {
	if (!isObject(options)) throw new UsageError(`${call} takes an object of options.`);
	for (const [name, kind] of Object.entries(kinds)) {
		const value = options[name];
		if (typeof value === kind.replace('?', '') || (kind.endsWith('?') && (value === undefined || value === null)))
			continue;
		throw new UsageError(`${call} takes ${name} as a ${kind.replace('?', '')}.`);
	}
}
