import type {SessionPort} from '../session/commands.js';
import type {ConsoleOptions} from '../ui/console.js';

export const canShowConsole = (): boolean => Boolean(process.stdout.isTTY) && process.env['TERM'] !== 'dumb';

/** React and Ink are loaded only for a console. Call this early to load them while waiting for something else. */
export const loadConsole = async (): Promise<typeof import('../ui/console.js')> => import('../ui/console.js');

/** Resolves when the console closes. */
export async function showConsole(port: SessionPort, options: ConsoleOptions): Promise<void> {
	const {runConsole} = await loadConsole();
	await runConsole(port, options);
}
