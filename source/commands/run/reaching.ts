import {startControlServer} from '../../background/control-server.js';
import {logoutWarnings} from '../../background/logout.js';
import {foregroundEndpoint} from '../../background/socket-path.js';
import {messageOf} from '../../common/errors.js';
import {info} from '../../common/notice.js';
import type {Output} from '../../outputs/output.js';
import type {History} from '../../session/history.js';
import type {Session} from '../../session/session.js';
import type {Notify} from '../../text/text-file.js';
import {supervise} from '../../wiring/supervise.js';
import type {RunFlags} from './flags.js';

/** Lets other terminals reach the session. A daemon is no use without that, but any other session goes on. */
export async function startReaching(
	session: Session,
	history: History,
	flags: RunFlags,
	notify: Notify,
): Promise<Output[]> {
	if (flags.daemon) {
		const control = await startControlServer(history, flags.name);
		logoutWarnings().forEach(notify);
		return [supervise(session, control.isAttached), control];
	}

	try {
		return [await startControlServer(history, flags.name, foregroundEndpoint(process.pid))];
	} catch (error) {
		notify(info('not_reachable', `\`livecap fix\` cannot reach this session. ${messageOf(error)}`));
		return [];
	}
}
