import {UsageError} from '../../common/errors.js';
import {proxyFor, proxyName} from '../../common/proxy.js';
import type {Remedy} from '../files/ffmpeg-causes.js';
import type {FfmpegInput} from '../files/ffmpeg-process.js';

/** `name` is the scheme and host alone, since a password or a stream key can be in any other part. */
export type Address = {url: string; name: string; isHttp: boolean; isListening: boolean};

const schemes = ['http', 'https', 'rtsp', 'rtsps', 'rtmp', 'rtmps', 'srt', 'udp', 'rtp', 'tcp'];
// `file` is left out of ffmpeg's protocols, so that a remote playlist cannot name anything on this machine.
const protocols = [...schemes, 'tls', 'crypto', 'data', 'httpproxy'].join(',');
// By default ffmpeg analyses 5 s of a feed, which would delay the first captions and those after each drop.
const analysisMicroseconds = '1000000';

export const isAddress = (typed: string): boolean => /^[a-z][a-z\d+]+:\/\//i.test(typed);

export function parseAddress(typed: string): Address {
	const scheme = typed.slice(0, typed.indexOf(':')).toLowerCase();
	const url = scheme + typed.slice(scheme.length).trim();
	// A password may hold any character, so the host is what follows the last @.
	const host = /^[^/]*\/\/(?:.*@)?([\w.[\]:-]*)(?:[/?#]|$)/.exec(url.replace(/\?.*/s, ''))?.[1];
	if (!schemes.includes(scheme) || !host || /:(?!\d+$)[^\]]*$/.test(host))
		throw new UsageError(
			`That address cannot be used. It must start with one of ${schemes.join(', ')}, and then a host.`,
		);
	const isListening = scheme === 'udp' || scheme === 'rtp' || /[?&](mode=listener|listen(=1)?)(&|$)/.test(url);
	return {url, name: `${scheme}://${host}`, isHttp: scheme.startsWith('http'), isListening};
}

/** Each call has the same `remedies`, so a reconnection starts with what the first connection needed. */
export function inputsFor({url, name, isHttp}: Address): (more?: string[]) => FfmpegInput {
	// ffmpeg would send every address through `http_proxy`, this machine's too.
	const proxy = isHttp && URL.canParse(url) ? proxyFor(url) : undefined;
	if (proxy?.url.protocol === 'https:') {
		throw new UsageError(
			`ffmpeg cannot use ${proxyName(proxy)}, since it is an https:// one, and would reach ${name} without it. Give an http:// proxy, or add the host to NO_PROXY.`,
		);
	}

	// Only a recording's times need the picture's clock, and a sender may not connect a second time.
	const remedies = new Set<Remedy>(isHttp ? [] : ['no_picture']);
	// A firewall often lets no UDP in. A camera that has no TCP is still asked for UDP.
	const transport = url.startsWith('rtsp:') ? ['-rtsp_flags', 'prefer_tcp'] : [];
	return (more = []) => ({
		words: [
			'-protocol_whitelist',
			protocols,
			'-analyzeduration',
			analysisMicroseconds,
			...transport,
			...more,
			'-i',
			url,
		],
		env: {http_proxy: proxy?.url.href, no_proxy: undefined},
		remedies,
	});
}
