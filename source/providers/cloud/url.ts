import {UsageError} from '../../common/errors.js';

/** An endpoint without the parts that can hold a secret. */
export function publicUrl(url: string): string {
	const {protocol, host, pathname} = new URL(url);
	return `${protocol}//${host}${pathname}`;
}

export function checkUrl(url: string | undefined, protocols: string[], advice: string): void {
	if (url === undefined || (URL.canParse(url) && protocols.includes(new URL(url).protocol))) return;
	throw new UsageError(`--url must start with ${protocols.map(protocol => `${protocol}//`).join(' or ')}. ${advice}`);
}
