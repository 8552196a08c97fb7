import net from 'node:net';
import os from 'node:os';

/** The address to hand to the room. */
export function publicHost(host: string): string {
	if (host !== '0.0.0.0' && host !== '::') return net.isIPv6(host) ? `[${host}]` : host;
	const addresses = Object.values(os.networkInterfaces()).flat();
	return addresses.find(address => address?.family === 'IPv4' && !address.internal)?.address ?? '127.0.0.1';
}

export function tunnelCommand(url: string): string {
	const {port} = new URL(url);
	const user = process.env['USER'] ?? process.env['USERNAME'];
	return `ssh -L ${port}:127.0.0.1:${port} ${user ? `${user}@` : ''}${os.hostname()}`;
}
