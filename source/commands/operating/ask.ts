import {randomUUID} from 'node:crypto';
import {connectAny, type ControlClient} from '../../background/control-client.js';
import {LivecapError} from '../../common/errors.js';
import {Waiters} from '../../common/waiters.js';
import type {OperatorCommand} from '../../session/commands.js';
import type {DeliveryStatus, Outcome} from '../../session/events.js';
import {printable} from '../../text/printable.js';
import {print, printNotice} from '../terminal.js';

const answerMs = 15_000;

/** A running session, as the operator's commands see it. */
export class Desk {
	targets: DeliveryStatus[] = [];
	readonly #waiters = new Waiters();
	readonly #outcomes = new Map<string | undefined, Outcome>();
	#takesCommands = false;
	#isClosed = false;

	private constructor(private readonly client: ControlClient) {
		client.subscribe(event => {
			this.#takesCommands ||= event.type === 'desk';
			if (event.type === 'deliveries') this.targets = event.targets;
			if (event.type === 'answer') this.#outcomes.set(event.requestId, event.outcome);
			this.#waiters.wake();
		});
		void client.closed.then(() => {
			this.#isClosed = true;
			this.#waiters.wake();
		});
	}

	static async open(room: string | undefined): Promise<Desk> {
		const client = await connectAny(room);
		const desk = new Desk(client);
		// A session that has only just started may not have said so yet.
		await desk.until(() => desk.#takesCommands, 2000);
		if (desk.#takesCommands) return desk;
		throw new LivecapError(
			`"${client.room}" cannot do that: it is from an earlier livecap, or is not live. Restart it.`,
		);
	}

	async until(condition: () => boolean, timeoutMs: number): Promise<void> {
		await this.#waiters.until(() => this.#isClosed || condition(), timeoutMs);
	}

	/** Prints what came of it. Throws if it was not done. */
	async ask(command: OperatorCommand): Promise<Outcome> {
		const requestId = randomUUID();
		this.client.send({...command, requestId});
		await this.until(() => this.#outcomes.has(requestId), answerMs);
		const outcome = this.#outcomes.get(requestId);
		if (!outcome)
			throw new LivecapError(
				`"${this.client.room}" did not answer, so that may not have been done. See \`livecap status\`.`,
			);
		if (outcome.did === 'nothing') throw new LivecapError(outcome.message);
		print(printable(outcome.message));
		if (outcome.caveat) printNotice({message: outcome.caveat});
		return outcome;
	}
}

export const ask = async (room: string | undefined, command: OperatorCommand): Promise<Outcome> =>
	(await Desk.open(room)).ask(command);
