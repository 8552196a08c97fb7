// Reads what follows --send and `livecap send`. No message quotes it, since any part may be a link.
import {codeOf, fileProblem, LivecapError, UsageError} from '../common/errors.js';
import {obsAddressOf} from '../outputs/delivery/obs-link.js';
import {targetKind, targetLabels, targetOf, type Target, type TargetKind} from '../outputs/delivery/target.js';
import {readTextFile} from '../text/text-file.js';
import {readSecret} from './hidden-prompt.js';

const cancelled = 'No target was added.';

export const targetHelp = `A target is zoom, teams, youtube or obs, with its address in one of these ways:

  zoom                      From LIVECAP_SEND_ZOOM, or else a hidden prompt
  zoom=@FILE                From a file; for OBS, a second line is the password
  zoom=env:NAME             From another variable
  zoom='URL'                Other users of this machine can see this one
  obs=ws://HOST             Closed captions in the stream
  obs=ws://HOST?source=NAME Live text in a text source`;

function withPassword({kind, address}: Target, password: string | undefined): Target {
	if (kind !== 'obs' || !password || obsAddressOf(address).password) return {kind, address};
	return {
		kind,
		address: address.replace(
			/^(obs)?(wss?):\/\/(.*@)?/i,
			(_all, _own, scheme: string) => `${scheme}://:${encodeURIComponent(password)}@`,
		),
	};
}

function fromFile(kind: TargetKind, file: string): Target {
	let text: string;
	try {
		text = readTextFile(file, () => undefined);
	} catch (error) {
		const {cause} = error as Error;
		throw new LivecapError(
			`Cannot read the file with ${targetLabels[kind]}’s address: ${codeOf(cause) ? fileProblem(cause) : 'it is not plain text'}. Check the path after @.`,
		);
	}

	const [address = '', second, third] = text
		.split('\n')
		.map(line => line.trim())
		.filter(line => line && !line.startsWith('# '));
	if (kind === 'obs' ? third : second)
		throw new UsageError(`The file with ${targetLabels[kind]}’s address has too many lines. Keep one address in it.`);
	return withPassword(targetOf(kind, address), second);
}

async function fromPrompt(kind: TargetKind, mayReadPipe: boolean): Promise<Target> {
	const label = targetLabels[kind];
	if (!process.stdin.isTTY && !mayReadPipe)
		throw new UsageError(
			`There is no terminal to ask for ${label}’s address. Set LIVECAP_SEND_${kind.toUpperCase()}, or give ${kind}=@FILE.`,
		);
	const target = targetOf(kind, await readSecret(`${label} address`, cancelled));
	const asksPassword =
		kind === 'obs' &&
		process.stdin.isTTY &&
		!obsAddressOf(target.address).password &&
		!process.env['LIVECAP_SEND_OBS_PASSWORD'];
	return asksPassword ? withPassword(target, await readSecret('OBS password, if it has one', cancelled)) : target;
}

/** `mayReadPipe` says that stdin is free to give the address. */
export async function readTarget(typed: string, mayReadPipe: boolean): Promise<Target> {
	const [name = '', given] = typed.split(/=(.*)/s);
	const kind = targetKind(name);
	const variable = given?.startsWith('env:') ? given.slice('env:'.length) : undefined;
	const address =
		given === undefined || variable !== undefined
			? process.env[variable ?? `LIVECAP_SEND_${kind.toUpperCase()}`]
			: given;
	if (variable !== undefined && !address)
		throw new UsageError(`The variable after ${kind}=env: is not set. Set and export it.`);
	// The programs that triggers start must not inherit it.
	if (variable) delete process.env[variable];
	const target = given?.startsWith('@')
		? fromFile(kind, given.slice(1))
		: given === undefined && !address
			? await fromPrompt(kind, mayReadPipe)
			: targetOf(kind, address ?? '');
	return withPassword(target, process.env['LIVECAP_SEND_OBS_PASSWORD']);
}

export async function readTargets(typed: readonly string[]): Promise<Target[]> {
	const targets: Target[] = [];
	for (const each of typed) targets.push(await readTarget(each, false));
	if (new Set(targets.map(({address}) => address)).size < targets.length)
		throw new UsageError('--send has the same address twice. Give it once.');
	return targets;
}
