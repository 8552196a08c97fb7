// What a family of models gives the host, and what the host gives a caller.
import {LivecapError} from '../common/errors.js';

/** The types that a family's runner and its callers agree on. All of them cross between processes, as plain data. */
export type Protocol = {
	config: unknown;
	/** What the model says of itself once it has loaded. */
	loaded: unknown;
	request: unknown;
	answer: unknown;
	/** What a state is opened with. Only a model that keeps state has it. */
	opening?: unknown;
};

/** Leases with the same `runner` and `config` share one process. */
export type ModelSpec<Family extends Protocol> = {
	/** For messages. */
	name: string;
	/** The work that it does, such as `recogniser`. An idle model is unloaded only for another with the same role. */
	role: string;
	/** A module that exports `load`, a `LoadRunner`. It is imported only in the model's process. */
	runner: URL;
	/** JSON. */
	config: Family['config'];
	/** Counts from 1 the further processes that run the same model. */
	copy?: number;
	/** How long loading may take before the model is given up. */
	loadWithinMs?: number;
	/** How long one answer may take before the process is replaced. */
	answerWithinMs?: number;
};

type Answering<Family extends Protocol> = (request: Family['request']) => Family['answer'] | Promise<Family['answer']>;

export type RunnerState<Family extends Protocol> = {answer: Answering<Family>; close?(): void};

/** A loaded model, as its own process sees it. It gets one request at a time, and an exception counts as a crash. */
export type Runner<Family extends Protocol> = {
	loaded: Family['loaded'];
	/** How much audio it may be given between garbage collections. Less keeps its memory lower. */
	collectEverySeconds?: number;
	/** The answer must follow from the request alone, since a request may be shared, or done again after a crash. */
	answer?: Answering<Family>;
	open?(opening: Family['opening']): RunnerState<Family>;
};

export type LoadRunner<Family extends Protocol> = (
	config: Family['config'],
) => Runner<Family> | Promise<Runner<Family>>;

export type AskOptions = {
	/** The audio in the request. Native code holds copies of it, so the host collects garbage by this measure. */
	audioSeconds: number;
	/** An `urgent` request goes ahead of any `normal` one that has not started. */
	priority?: 'urgent' | 'normal';
	/** Takes the request back. `ask` then rejects at once with the signal's reason. */
	signal?: AbortSignal;
};

/** What a model remembers for one caller. Its requests are done in order, once each, and are never shared. */
export type State<Family extends Protocol> = {
	/** Rejects with `StateLostError`, now and from then on, if the process that held the state has been replaced. */
	ask(request: Family['request'], options: Omit<AskOptions, 'signal'>): Promise<Family['answer']>;
	close(): void;
};

export type Lease<Family extends Protocol> = {
	load(): Promise<Family['loaded']>;
	/** Loads the model first if need be. The request must not be changed until it is answered. */
	ask(request: Family['request'], options: AskOptions): Promise<Family['answer']>;
	open(opening: Family['opening']): State<Family>;
	/** Why the model's process was last replaced, if it has been since this lease was taken. */
	readonly whyRestarted: string | undefined;
	/** Takes back this lease's open requests, and closes its states. */
	release(): void;
};

/** The model still works, but has forgotten this state. Open another, and give it whatever is not yet final. */
export class StateLostError extends LivecapError {}
