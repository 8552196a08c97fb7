import fs from 'node:fs';
import path from 'node:path';
import {fileProblem, LivecapError, UsageError} from '../../common/errors.js';
import type {Findings} from '../../tuning/findings.js';

const cannotWrite = (file: string, problem: string) =>
	new LivecapError(`Cannot write the report to ${file}: ${problem}. Give --report another path.`);

/**
 * Checks that the report can be written, before any run is paid for. The name must end in .html or .htm, so that a slip
 * cannot overwrite a recording.
 */
export function checkReportFile(file: string): void {
	if (!/\.html?$/i.test(file)) throw new UsageError(`--report writes a web page. Give it a name that ends in .html.`);
	try {
		if (fs.existsSync(file)) fs.closeSync(fs.openSync(file, 'a'));
		fs.accessSync(path.dirname(file), fs.constants.W_OK);
	} catch (error) {
		throw cannotWrite(file, fileProblem(error));
	}
}

export async function writeReport(file: string, findings: Findings): Promise<void> {
	const html = (await import('../../tuning/report.js')).reportHtml(findings);
	// An earlier report stays whole until this one is.
	const target = fs.existsSync(file) ? fs.realpathSync(file) : file;
	const draft = `${target}.${process.pid}.tmp`;
	try {
		fs.writeFileSync(draft, html, {mode: 0o600});
		fs.renameSync(draft, target);
	} catch (error) {
		fs.rmSync(draft, {force: true});
		throw cannotWrite(file, fileProblem(error));
	}
}
