import type {SessionPort} from '../session/commands.js';
import type {ConsoleOptions} from '../ui/console.js';

export const canShowConsole = (): boolean => Boolean(process.stdout.isTTY) && process.env['TERM'] !== 'dumb';

/** Loads React and Ink, which only a console needs, and shows it until it closes. */
export async function showConsole(port: SessionPort, options: ConsoleOptions): Promise<void> {
	// Both read these as they load. React is several times slower outside production, and under CI Ink draws once.
	const overrides = {NODE_ENV: 'production', CI: 'false', CONTINUOUS_INTEGRATION: 'false'};
	const before = {...process.env};
	Object.assign(process.env, overrides);
	const {runConsole} = await import('../ui/console.js');
	for (const name of Object.keys(overrides)) {
		if (name in before) process.env[name] = before[name];
		else delete process.env[name];
	}

	await runConsole(port, options);
}
