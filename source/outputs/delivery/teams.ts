import {checkReply, request} from './http.js';
import type {Service} from './posting.js';

const meanings = {
	400: 'Part of the link is missing. Copy it again, whole, and put it in quotes.',
	401: 'The link has expired or is wrong. Make a new one in the meeting’s options.',
	404: 'The meeting has not started, or nobody has turned captions on.',
};

/** Teams makes a line of each request, and has no numbering, so a retry after no answer can show twice. */
export const teamsService = (address: string): Service => ({
	maxLength: 120,
	gatherMs: 4000,
	prepare:
		({text}) =>
		async signal =>
			checkReply(await request(address, text, signal), meanings, [400, 401, 404]),
});
