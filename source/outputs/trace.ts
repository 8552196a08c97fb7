import fs from 'node:fs';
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
	const problem = (error: unknown) =>
		`Cannot write the trace to ${file}: ${fileProblem(error)}. Give --trace another path.`;
	try {
		// Opened without being emptied, since the run may still be refused.
		fs.closeSync(fs.openSync(file, 'a', 0o600));
	} catch (error) {
		throw new LivecapError(problem(error));
	}

	const trace = new AppendFile(
		file,
		maxUnwrittenBytes,
		error => error && session.notify(failure('save_failed', problem(error))),
	);
	const append = (line: JsonObject) => trace.append(Buffer.from(jsonLine(line)));
	return {
		announce() {
			append({type: 'trace', version: traceVersion, startedAt: new Date().toISOString()});
			session.trace = append;
			const message = '--trace records a cloud service’s messages, so it has none while the provider is local.';
			if (!providerNamed(session.settings.provider).cloud) session.notify(warning('setting_ignored', message));
		},
		close() {
			session.trace = undefined;
			trace.close();
		},
	};
}
