import net from 'node:net';
import os from 'node:os';
import {defaultRoute} from './default-route.js';

/** This machine's addresses, with the default route's first. Another may be a VPN's or WSL's, which no phone can reach. */
export function rankedAddresses(
	interfaces: ReturnType<typeof os.networkInterfaces>,
	route: string | undefined,
): string[] {
	const all = Object.entries(interfaces).flatMap(([name, addresses = []]) =>
		addresses
			.filter(({family, internal}) => family === 'IPv4' && !internal)
			.map(({address}) => ({address, isDefault: route === name || route === address})),
	);
	return all.sort((a, b) => Number(b.isDefault) - Number(a.isDefault)).map(({address}) => address);
}

/** The addresses at which the room may reach a server that listens on `host`, the likeliest first. */
export function publicHosts(host: string): [string, ...string[]] {
	if (host !== '0.0.0.0' && host !== '::') return [net.isIPv6(host) ? `[${host}]` : host];
	const [first = '127.0.0.1', ...others] = rankedAddresses(os.networkInterfaces(), defaultRoute());
	return [first, ...others];
}

export function tunnelCommand(url: string): string {
	const {port} = new URL(url);
	const user = process.env['USER'] ?? process.env['USERNAME'];
	return `ssh -L ${port}:127.0.0.1:${port} ${user ? `${user}@` : ''}${os.hostname()}`;
}
