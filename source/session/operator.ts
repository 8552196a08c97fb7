import {messageOf, UsageError} from '../common/errors.js';
import type {Command, OperatorCommand} from './commands.js';
import type {Outcome, Unstamped} from './events.js';

type Type = OperatorCommand['type'];

type Handler<Name extends Type> = (command: OperatorCommand & {type: Name}) => Outcome;

const types: readonly string[] = [
	'fix',
	'undo',
	'say',
	'blank',
	'unblank',
	'rename',
	'send',
	'unsend',
] satisfies Type[];

export const isOperatorCommand = (command: Command): command is OperatorCommand => types.includes(command.type);

/** Hands each of the operator's commands to whoever has offered to do it, and answers every one. */
export class Operator {
	readonly #handlers = new Map<Type, (command: OperatorCommand) => Outcome>();

	constructor(private readonly publish: (event: Unstamped) => void) {}

	/** A handler refuses by throwing, and must then have changed nothing. */
	handle<Name extends Type>(type: Name, handler: Handler<Name>): void {
		this.#handlers.set(type, command => handler(command as OperatorCommand & {type: Name}));
	}

	obey(command: OperatorCommand, isStopping: boolean): void {
		let outcome: Outcome;
		try {
			// The last words can take a while to come, and the screens must still be blankable meanwhile.
			if (isStopping && command.type !== 'blank') throw new UsageError('The session is stopping.');
			const handler = this.#handlers.get(command.type);
			if (!handler) throw new UsageError('That needs a live session, and this one is reading a file at full speed.');
			outcome = handler(command);
		} catch (error) {
			outcome = {did: 'nothing', message: messageOf(error)};
		}

		this.publish({type: 'answer', requestId: command.requestId, outcome});
	}
}
