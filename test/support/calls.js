import {execFileSync} from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import {jsonLines} from './cli.js';
import {sharedPath} from './needs.js';

/**
 * Writes each shared call into `folder` as one file, with the caller on channel 1 and the agent on channel 2. Returns
 * the calls, with each channel's labelled turns on the file's clock.
 */
export function twoChannelCalls(folder) {
	const sides = jsonLines(fs.readFileSync(sharedPath('speech/turns/manifest.jsonl'), 'utf8'));
	return sides
		.filter(({role}) => role === 'caller')
		.map(caller => {
			const agent = sides.find(({audio}) => audio === caller.audio.replace('caller', 'agent'));
			// The same segment, on the caller's clock and on the agent's.
			const lateSeconds = caller.other_party[0].start - agent.segments[0].start;
			const shifts = [Math.max(0, -lateSeconds), Math.max(0, lateSeconds)];
			const name = caller.audio.replace('-caller.flac', '.wav');
			const inputs = [caller, agent].flatMap(({audio}) => ['-i', sharedPath(`speech/turns/${audio}`)]);
			const delays = shifts.map((seconds, side) => `[${side}]adelay=${Math.round(1000 * seconds)},apad[s${side}];`);
			const seconds = Math.max(caller.seconds + shifts[0], agent.seconds + shifts[1]);
			const merge = [
				'-filter_complex',
				`${delays.join('')}[s0][s1]join=channel_layout=stereo:map=0.0-FL|1.0-FR`,
				'-t',
				String(seconds),
			];
			execFileSync('ffmpeg', ['-v', 'error', '-y', ...inputs, ...merge, path.join(folder, name)]);
			const turns = [caller, agent].map((side, channel) =>
				side.turns.map(({start, end}) => ({start: start + shifts[channel], end: end + shifts[channel]})),
			);
			return {name, turns};
		});
}

/** How many labelled turns were found with both edges within half a second. */
export const countAgreed = (labelled, found) =>
	labelled.filter(turn =>
		found.some(({start, end}) => Math.abs(start - turn.start) < 0.5 && Math.abs(end - turn.end) < 0.5),
	).length;
