import type {AudioSource} from '../audio/source.js';
import type {Notice} from '../common/notice.js';
import type {Output} from '../outputs/output.js';
import type {Session} from '../session/session.js';
import {crosstalkStage} from '../session/stages/crosstalk.js';
import {replacementStage} from '../session/stages/replacements.js';
import {Corrections} from '../text/corrections.js';
import type {Notify} from '../text/text-file.js';
import {openSession, type WiringOptions} from './open-session.js';
import {startOutputs, type OutputChoices} from './outputs.js';

/** An input with no source is a console waiting for the user to pick one. */
export type Input = {name: string; source?: AudioSource};

export type Plan = Omit<WiringOptions, 'isAttended'> & {
	corrections?: Corrections;
	inputs: readonly Input[];
	/** Caption a voice on every input that hears it. */
	keepsCrosstalk?: boolean;
	outputs: OutputChoices;
	/** A console stays open on a finished recording, to tune on it. A daemon stays up while it can be mended. */
	attendant?: 'console' | 'daemon';
	/** Takes what is said before the session starts. */
	notify: Notify;
};

export type Assembly = {
	session: Session;
	/** Add the command's own outputs to these before `run`. */
	outputs: Output[];
	/** Gives these notices, and plays the inputs. Resolves when the session has stopped and its outputs have closed. */
	run: (notices?: readonly Notice[]) => Promise<void>;
};

/** A live network feed counts as a device: it has no end. So does an input that has yet to be picked. */
export const isLiveInput = ({source}: Input): boolean =>
	!source || source.kind === 'device' || Boolean(source.isLiveFeed);

/** Whether the session should stop now that every input has been played. */
function isOver({streams}: Session, {inputs, attendant}: Plan): boolean {
	// A stream that has not ended was switched to another source from a console, so the session goes on.
	if (streams.some(stream => !stream.isEnded)) return false;
	const isLive = inputs.some(isLiveInput);
	if (attendant === 'daemon') return !isLive || streams.every(stream => !stream.error);
	const neverPlayed = !isLive && streams.every(stream => stream.error && stream.clockSeconds === 0);
	return attendant === undefined || neverPlayed;
}

/** Puts a whole run together, from its inputs to its outputs. */
export async function assemble(plan: Plan): Promise<Assembly> {
	const {inputs, attendant, corrections = new Corrections(), notify} = plan;
	const crosstalk = inputs.length > 1 && !plan.keepsCrosstalk ? [crosstalkStage()] : [];
	const stages = [...crosstalk, ...(plan.stages ?? []), replacementStage(corrections)];
	const {session, outputs, announce, close} = openSession({...plan, stages, isAttended: attendant !== undefined});
	const streams = inputs.map(({name}) => session.addStream(name));
	outputs.unshift(...(await startOutputs(session, plan.outputs, corrections, notify)));
	return {
		session,
		outputs,
		async run(notices) {
			announce(notices);
			const played = Promise.all(streams.map(async (stream, index) => stream.play(inputs[index]?.source)));
			void played.then(async () => (isOver(session, plan) ? session.stop() : undefined));
			await session.stopped();
			await close();
		},
	};
}
