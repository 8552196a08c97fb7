import {fileProblem, LivecapError} from '../common/errors.js';
import type {JsonObject} from '../common/json.js';
import {failure, warning} from '../common/notice.js';
import {providerNamed} from '../providers/catalog.js';
import type {Session} from '../session/session.js';
import {jsonLine} from '../text/printable.js';
import {AppendFile} from './journal/append-file.js';
import type {Output} from './output.js';

const traceVersion = 1;
const maxUnwrittenBytes = 16 * 1024 * 1024;

/** Writes each message to and from a cloud service, for a bug report. */
export function startTrace(session: Session, file: string): Output {
	let problem: string | undefined;
	let isStarted = false;
	const trace = new AppendFile(file, maxUnwrittenBytes, error => {
		problem = error
			? `Cannot write the trace to ${file}: ${fileProblem(error)}. Give --trace another path.`
			: undefined;
		if (problem && isStarted) session.notify(failure('save_failed', problem));
	});
	const append = (line: JsonObject) => trace.append(Buffer.from(jsonLine(line)));
	append({type: 'trace', version: traceVersion, startedAt: new Date().toISOString()});
	if (problem) throw new LivecapError(problem);
	isStarted = true;
	session.trace = append;
	return {
		announce() {
			const message = '--trace records a cloud service’s messages, so it has none while the provider is local.';
			if (!providerNamed(session.settings.provider).cloud) session.notify(warning('setting_ignored', message));
		},
		close() {
			session.trace = undefined;
			trace.close();
		},
	};
}
