// Why ffmpeg could not open an input, from its log, and what can be done about it.
import {LivecapError} from '../../common/errors.js';

/** `cure` is for a cause that is not in the address. A cause that `isLasting` is not worth waiting out. */
export type Cause = {why: string; cure?: string; isLasting?: true};

export class OpenError extends LivecapError {
	constructor(readonly reason: Cause) {
		super(`It cannot be opened: ${reason.why}.`);
	}
}

const certificateFailure =
	/certificate verif|certificate.* (failed|not trusted|expired)|Unable to verify peer|Peer certificate|owner does not match/i;

const causes: Array<[RegExp, Cause]> = [
	[/\b40[13] (Unauthorized|Forbidden)|error 40[13]\b/, {why: 'the server refused the user name, password or key'}],
	[/\b404 (Stream )?Not Found|error 404\b/, {why: 'the server has nothing at that path'}],
	[/(HTTP error|failed:) 503\b/, {why: 'the server is unavailable (503)', cure: 'Try again later.'}],
	[/(HTTP error|failed:) 429\b/, {why: 'the server has had too many requests (429)', cure: 'Try again later.'}],
	[
		/(HTTP error|failed:) 5\d\d\b|5XX Server Error/,
		{why: 'the server has a fault of its own', cure: 'Try again later.'},
	],
	[
		certificateFailure,
		{
			why: 'its certificate is not trusted, has expired or is for another host',
			cure: 'To trust a private authority, name its file in NODE_EXTRA_CA_CERTS.',
		},
	],
	[
		/Address already in use|unable to create\/configure SRT socket/,
		{why: 'another program is using that port', cure: 'Stop it, or use another port.', isLasting: true},
	],
	[/Connection refused/, {why: 'nothing is listening there'}],
	[/Failed to resolve hostname/, {why: 'the host name is not known'}],
	[/timed out/, {why: 'it does not answer'}],
	[
		/not on whitelist/,
		{why: 'it points to a place that it may not: a local playlist to the network, or a remote one to local files'},
	],
	[
		/Protocol not found/,
		{why: 'this ffmpeg was built without that protocol', cure: 'Install a fuller build.', isLasting: true},
	],
];

/**
 * These cannot be asked for from the start, since ffmpeg refuses an option that its version or the input does not know.
 * `no_picture` is for a picture that has no size yet, because the input begins between two keyframes.
 */
export type Remedy = 'no_picture' | 'any_segment' | 'any_key' | 'as_playlist' | 'own_authority';

const remedies: Array<[RegExp, Remedy]> = [
	[/dimensions not set/, 'no_picture'],
	[/allowed_segment_extensions|mismatches allowed extensions|extension_picky/, 'any_segment'],
	[/is not a common multimedia extension/, 'any_key'],
	[/Not detecting m3u8\/hls/, 'as_playlist'],
	[certificateFailure, 'own_authority'],
];

export const causeIn = (line: string): Cause | undefined => causes.find(([pattern]) => pattern.test(line))?.[1];

export const remedyIn = (line: string): Remedy | undefined => remedies.find(([pattern]) => pattern.test(line))?.[1];

const authorityFile = () => process.env['NODE_EXTRA_CA_CERTS'] || undefined;

export const canTry = (remedy: Remedy): boolean => remedy !== 'own_authority' || authorityFile() !== undefined;

/** The input options and the environment that these remedies need. */
export function optionsFor(
	chosen: ReadonlySet<Remedy>,
	isEncrypted: boolean,
): {words: string[]; env: NodeJS.ProcessEnv} {
	const authority = chosen.has('own_authority') ? authorityFile() : undefined;
	const words = [
		...(chosen.has('any_segment') ? ['-extension_picky', '0'] : []),
		...(chosen.has('any_key') ? ['-allowed_extensions', 'ALL'] : []),
		...(chosen.has('as_playlist') ? ['-f', 'hls'] : []),
		...(authority && isEncrypted ? ['-ca_file', authority] : []),
	];
	// The option does not reach a playlist's segments, or an address that redirects.
	return {words, env: authority ? {SSL_CERT_FILE: authority} : {}};
}
