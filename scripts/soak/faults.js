import {scratch, startNode} from '../../test/support/cli.js';
import {trustedCertificate} from '../test-certificate.js';

const runCount = 1000;
const runs = new URL('../../test/support/fault-runs.js', import.meta.url);

/** In a process of its own, which can trust the stand-in's certificate. */
export async function faults() {
	const program = `
		const {families, runFaults} = await import(${JSON.stringify(runs)});
		for (const [name, family] of Object.entries(families)) console.log(name + ': ' + await runFaults(family, ${runCount}));`;
	const env = await trustedCertificate(scratch());
	const {code, stdout, stderr} = await startNode(['--input-type=module', '-e', program], {env}).done;
	process.stderr.write(stderr);
	return {
		name: `${runCount} seeded fault runs for each provider and family`,
		result: `runs that reconnected, all with an undisturbed run's words: ${stdout.trim().replaceAll('\n', '; ')}`,
		passes: code === 0,
	};
}
