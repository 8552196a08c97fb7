// Finds the network interface that the default route uses, by reading the routing table. Nothing is sent.
import {spawnSync} from 'node:child_process';
import fs from 'node:fs';

type Route = {via: string; metric: number};

const rowsOf = (table: string) => table.split('\n').map(line => line.trim().split(/\s+/));

/** An interface's name, or on Windows its address. Only the table's figures are read, since its headings are translated. */
export function defaultRouteIn(table: string, platform: NodeJS.Platform): string | undefined {
	if (platform === 'darwin') return /^\s*interface: (\S+)/m.exec(table)?.[1];
	const routes = rowsOf(table).flatMap((cells): Route[] => {
		if (platform === 'win32') {
			// Destination, mask, gateway, interface and metric. A translated "On-link" gateway can be several words.
			const isDefault = cells[0] === '0.0.0.0' && cells[1] === '0.0.0.0' && cells.length >= 5;
			return isDefault ? [{via: cells.at(-2) ?? '', metric: Number(cells.at(-1))}] : [];
		}

		const [via = '', destination, , , , , metric, mask] = cells;
		return destination === '00000000' && mask === '00000000' ? [{via, metric: Number(metric)}] : [];
	});
	return routes.sort((a, b) => a.metric - b.metric)[0]?.via;
}

export function defaultRoute(): string | undefined {
	const {platform} = process;
	if (platform === 'linux')
		return fs.existsSync('/proc/net/route')
			? defaultRouteIn(fs.readFileSync('/proc/net/route', 'utf8'), platform)
			: undefined;
	const words = platform === 'win32' ? ['print', '-4', '0.0.0.0'] : ['-n', 'get', 'default'];
	const {stdout} = spawnSync(platform === 'win32' ? 'route' : '/sbin/route', words, {
		encoding: 'utf8',
		timeout: 2000,
		windowsHide: true,
	});
	// There is no output at all where the program is missing.
	return defaultRouteIn(stdout || '', platform);
}
