#!/usr/bin/env node
import fs from 'node:fs';
import {AlreadyReportedError, LivecapError, messageOf, UsageError} from './common/errors.js';
import {packagePath} from './common/paths.js';
import {keepHeapSmall} from './common/small-heap.js';
import {commands, loadRun, overview} from './commands/index.js';
import {print, printNotice} from './commands/terminal.js';

async function main(argv: string[]): Promise<void> {
	const [first = ''] = argv;
	if (first === '--version' || first === '-v') {
		return print((JSON.parse(fs.readFileSync(packagePath('package.json'), 'utf8')) as {version: string}).version);
	}

	if (first === 'help' && commands.has(argv[1] ?? '')) return main([...argv.slice(1), '--help']);
	const command = commands.get(first);
	if (!command && (first === 'help' || argv.includes('--help') || argv.includes('-h'))) return print(overview);
	const {HelpRequest} = await import('./commands/arguments.js');
	try {
		const {run} = await (command ?? loadRun)();
		await run(command ? argv.slice(1) : argv);
	} catch (error) {
		if (!(error instanceof HelpRequest)) throw error;
		print(error.message);
	}
}

function report(error: unknown): void {
	const isExpected = error instanceof LivecapError;
	const cause = error instanceof AlreadyReportedError ? error.cause : error;
	process.exitCode = cause instanceof UsageError ? 2 : 1;
	if (process.env['LIVECAP_DEBUG']) console.error(error);
	if (error instanceof AlreadyReportedError) return;
	const message = isExpected
		? error.message
		: `Unexpected error: ${messageOf(error)}. Set LIVECAP_DEBUG=1 for details.`;
	for (const line of message.split('\n').filter(Boolean)) printNotice({message: line});
}

keepHeapSmall();
// A reader that has gone, as in `livecap sessions | head`, is not an error.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);
process.on('uncaughtException', error => {
	// The error is printed by the last exit handler, so that the terminal has been restored by then.
	process.on('exit', () => report(error));
	process.exit(1);
});

// auto-caption's oldest versions pass a whole command line as one argument.
const words = process.argv.slice(2);
await main(
	words.length === 1 && words[0]?.startsWith('engine -') ? ['engine', words[0].slice('engine '.length)] : words,
).catch(report);

const flushed = async (stream: NodeJS.WriteStream) => new Promise(resolve => stream.write('', resolve));
await Promise.all([flushed(process.stdout), flushed(process.stderr)]);
// A library's leftover timer or an open stdin must not keep a finished command alive.
process.exit();
