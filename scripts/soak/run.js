// A day's work, faster than real time. Name sections to run only those; SOAK_HOURS shortens it. Linux only.
import {runSections} from '../bench/sections.js';

const hours = Number(process.env.SOAK_HOURS ?? 24);
const sections = {
	simulation: ['simulation'],
	faults: ['faults'],
	cloud: ['listening'],
	local: ['listening'],
	base: ['listening', 'shared'],
	whisper: ['listening', 'shared'],
	transducer: ['listening', 'shared'],
	speakers: ['listening', 'shared'],
	frames: ['frames'],
	file: ['scaling'],
	journal: ['scaling'],
};

await runSections(
	import.meta.url,
	sections,
	['Run', 'Growth after warm-up, and drift', 'Verdict'],
	async function* (section) {
		const {name, result, passes} = await section(hours);
		if (!passes) process.exitCode = 1;
		yield [name, result, passes ? 'pass' : 'FAIL'];
	},
);
