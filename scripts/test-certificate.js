import fs from 'node:fs';
import path from 'node:path';
import {generate} from 'selfsigned';

/**
 * AssemblyAI's SDK insists on TLS, and Node 20 can trust a new certificate only from the start of a process.
 * Returns the environment for a process that runs stand-ins. `stand-in.test` is a name that only a test's proxy knows.
 */
export async function trustedCertificate(scratch) {
	const altNames = [
		{type: 7, ip: '127.0.0.1'},
		{type: 2, value: 'stand-in.test'},
	];
	const pems = await generate([{name: 'commonName', value: 'livecap stand-in'}], {
		keyType: 'ec',
		algorithm: 'sha256',
		extensions: [
			{name: 'basicConstraints', cA: true},
			{name: 'subjectAltName', altNames},
		],
	});
	fs.writeFileSync(path.join(scratch, 'certificate.pem'), pems.cert);
	fs.writeFileSync(path.join(scratch, 'key.pem'), pems.private);
	// The variable names one file. What it named before stays trusted, or npm could not install from behind a proxy.
	const before = process.env.NODE_EXTRA_CA_CERTS;
	const trusted = path.join(scratch, 'trusted.pem');
	fs.writeFileSync(
		trusted,
		[pems.cert, before && fs.existsSync(before) ? fs.readFileSync(before, 'utf8') : ''].join('\n'),
	);
	return {LIVECAP_TEST_SCRATCH: scratch, NODE_EXTRA_CA_CERTS: trusted};
}
