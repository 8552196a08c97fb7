import {checkReply, request, withQuery} from './http.js';
import type {Service} from './posting.js';

const meanings = {
	400: 'The meeting has not started, or has ended.',
	403: 'Zoom refuses the link. Copy the API token again, whole.',
};

/** Zoom wants a region, and has its own code for Japanese. */
export function zoomLanguage(spoken: string): string {
	const [first = ''] = spoken.replace(/^(cmn|yue)/, 'zh').split(/[,_]/);
	const {language, region} = new Intl.Locale(first === 'auto' ? 'en' : first).maximize();
	return `${language === 'ja' ? 'jp' : language}-${region ?? 'US'}`;
}

/** Zoom joins the bodies as they are. `seq` rises for new text and stays for a retry, and a stale one shows nothing. */
export function zoomService(address: string, spokenLanguage: () => string): Service {
	let lastSeq = 0;
	let isSeqKnown = false;
	let isAtLineStart = true;

	/** The number of the last text that Zoom took. An earlier run, or another captioner, may have used the link. */
	async function readSeq(signal: AbortSignal): Promise<number> {
		const reply = await request(address.replace(/\/?(\?|$)/, '/seq$1'), undefined, signal);
		checkReply(reply, meanings);
		const taken = /^\d{1,15}$/.test(reply.text) ? Number(reply.text) : 0;
		lastSeq = Math.max(lastSeq, taken);
		isSeqKnown = true;
		return taken;
	}

	return {
		maxLength: 500,
		greet: async signal => void (await readSeq(signal)),
		prepare({text, opensLine, endsLine}) {
			const body = `${opensLine && !isAtLineStart ? '\n' : ''}${text}${endsLine ? '\n' : ' '}`;
			let seq: number | undefined;
			return async signal => {
				// A request that got no answer may still have arrived.
				const hasArrived = !isSeqKnown && (await readSeq(signal)) === seq;
				if (!hasArrived) {
					seq = seq === lastSeq ? seq : ++lastSeq;
					const values = {seq, ...(!/[?&]lang=/.test(address) && {lang: zoomLanguage(spokenLanguage())})};
					isSeqKnown = false;
					const reply = await request(withQuery(address, values), body, signal);
					isSeqKnown = true;
					checkReply(reply, meanings);
				}

				isAtLineStart = endsLine;
			};
		},
	};
}
