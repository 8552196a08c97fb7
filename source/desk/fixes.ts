import {messageOf, UsageError} from '../common/errors.js';
import type {OperatorCommand} from '../session/commands.js';
import type {FinalWord, Outcome} from '../session/events.js';
import type {Session} from '../session/session.js';
import type {Correction} from '../session/transcript/revisions.js';
import {listOf, writtenFor, type Corrections, type Fix} from '../text/corrections.js';
import {tokensOf} from '../text/phrases.js';
import {Replacer, type Replaced} from '../text/replacer.js';
import {textOf} from '../text/words.js';
import {saveFix, type SavedFix} from './saved-fixes.js';
import {typedText} from './typed-text.js';
import {anchored, changesBetween, fixableSeconds, recentUtterances, type WordChange} from './word-changes.js';

type FixCommand = OperatorCommand & {type: 'fix'};

type Revised = {stream: string; old: FinalWord[]; ids: number[]};

/** `since` has the words that the fix has replaced as they were heard, which an undo puts back too. */
type Done = Fix & {isAlways: boolean; revised: Revised[]; since: Array<Replaced & {stream: string}>; saved?: SavedFix};

const maxFixLength = 200;
const maxFixes = 1000;
const maxUndoneSince = 500;
// A word's times are rounded on its way to the transcript.
const sameTimeSeconds = 0.02;

const places = (count: number) => `${count} ${count === 1 ? 'place' : 'places'}`;

const joined = (caveats: Array<string | false | undefined>) => caveats.filter(Boolean).join(' ') || undefined;

const holds = (text: string, heard: string) => writtenFor(listOf([{heard, written: ''}]), text) !== undefined;

/** The operator's corrections of lane A: in the words so far, in those to come, and back again. */
export class Fixes {
	readonly #done: Done[] = [];

	constructor(
		private readonly session: Session,
		private readonly corrections: Corrections,
		private readonly replaceFile: string | undefined,
	) {
		corrections.onReplaced = (stream, replaced) => {
			const isCause = (done: Done) =>
				done.isAlways &&
				done.written === replaced.value &&
				writtenFor(listOf([done]), textOf(replaced.heard)) === done.written;
			const {since} = this.#done.findLast(isCause) ?? {};
			if (since && since.push({stream, ...replaced}) > maxUndoneSince) since.shift();
		};

		// A saved fix belongs to the file, so it ends when its line is changed or taken out.
		corrections.onFileRead = () => {
			for (const done of this.#done)
				if (done.saved && writtenFor(corrections.fromFile, done.heard) !== done.written)
					Object.assign(done, {isAlways: false, saved: undefined});
			this.#announce();
		};
	}

	fix(command: FixCommand): Outcome {
		const {scope, picked} = command;
		const [heard, written] = [typedText(command.heard, maxFixLength), typedText(command.written, maxFixLength)];
		const isAlways = scope !== 'once';
		if ((isAlways || !picked) && tokensOf([heard]).length === 0)
			throw new UsageError('There is no word to look for. Give the words as they were shown.');
		if (scope === 'saved' && !this.replaceFile)
			throw new UsageError('Nothing was fixed: there is no list to save it to. Start livecap with --replace FILE.');
		if (this.#done.length >= maxFixes)
			throw new UsageError(`A session takes ${maxFixes} fixes. Put more in the --replace file.`);
		const found = picked && !isAlways ? [this.#pickedChange(picked, written)] : this.#changesFor({heard, written});
		const inMessage = this.#isInMessage(heard) && 'A fix does not change your own messages.';
		if (found.length === 0 && !isAlways)
			throw new UsageError(
				`"${heard}" is not in the last five minutes of speech. ${inMessage || 'Give the words as they were shown.'}`,
			);
		const preempted = isAlways ? this.#whyPreempted({heard, written}) : undefined;
		if (preempted && found.length === 0) throw new UsageError(`Nothing was fixed: ${preempted}`);
		const revised = (isAlways ? found : found.slice(-1)).flatMap(change => this.#apply(change));
		const done: Done = {heard, written, isAlways, revised, since: []};
		this.#done.push(done);
		this.#announce();
		const leftCount = isAlways || written ? 0 : found.length - 1;
		const caveat = joined([
			scope === 'saved' && this.#save(done),
			preempted && `It will not act on new speech: ${preempted}`,
			leftCount > 0 && `It is still in ${places(leftCount)} before that. Repeat the command for each.`,
			inMessage,
		]);
		const result = written ? `"${heard}" is now "${written}"` : `"${heard}" is deleted`;
		const past =
			revised.length > 0
				? `${result} in ${places(revised.length)}`
				: `"${heard}" was not said in the last five minutes`;
		const future = revised.length > 0 ? ', and from now on' : `. From now on, ${result.replace(' now ', ' ')}`;
		const message = `${past}${isAlways ? future : ''}.${done.saved ? ` Saved to ${this.replaceFile}.` : ''}`;
		return {did: 'fix', count: revised.length, isAlways, isSaved: done.saved !== undefined, message, caveat};
	}

	undo(): Outcome {
		const done = this.#done.pop();
		if (!done) throw new UsageError('There is no fix to undo.');
		this.#announce();
		const changed = done.written ? done.since.filter(({word, heard}) => word.text !== textOf(heard)) : [];
		const since = changed.filter(replaced => this.#putBack(replaced)).length;
		const restored = done.revised
			.toReversed()
			.filter(({stream, ids, old}) => this.#revise(stream, {replaces: ids, words: old})).length;
		const count = since + restored;
		const stuckCount = changed.length + done.revised.length - count;
		const caveat = joined([
			stuckCount > 0 && `In ${places(stuckCount)} the words could not be put back.`,
			!done.written && done.since.length > 0 && 'Words that it has deleted as they were heard stay deleted.',
			done.saved?.remove() === false && `${this.replaceFile} has changed since, so take the line out of it yourself.`,
		]);
		const message = `The fix of "${done.heard}" is undone, in ${places(count)}.`;
		return {did: 'undo', count, message, caveat};
	}

	#announce(): void {
		this.corrections.setFixes(this.#done.filter(({isAlways}) => isAlways));
	}

	/** A fix acts on the text as it is shown, so it never meets words that an earlier entry has already changed. */
	#whyPreempted({heard, written}: Fix): string | undefined {
		const shown = this.corrections.shownFor(heard);
		if (shown === written || holds(shown, heard)) return undefined;
		const cause = this.replaceFile ? 'an earlier fix or the --replace file' : 'an earlier fix';
		return shown
			? `"${heard}" is already written as "${shown}", by ${cause}. Take that back first, or fix "${shown}".`
			: `"${heard}" is already deleted, by ${cause}. Take that back first.`;
	}

	#isInMessage(heard: string): boolean {
		return this.session.transcript.passages.some(({message}) => message && holds(message.text, heard));
	}

	/** A failure leaves the fix in force, and is returned as a caveat. */
	#save(done: Done): string | undefined {
		try {
			done.saved = saveFix(this.replaceFile ?? '', done);
			return done.saved.caveat;
		} catch (error) {
			return messageOf(error);
		}
	}

	#nowOf(stream: string): number {
		return this.session.streams.find(({name}) => name === stream)?.clockSeconds ?? 0;
	}

	/** Oldest first. */
	#changesFor(fix: Fix): Array<WordChange & {stream: string}> {
		const replacer = new Replacer(listOf([fix]));
		return recentUtterances(this.session.transcript, stream => this.#nowOf(stream)).flatMap(utterance => {
			const {stream, words} = utterance;
			return changesBetween(words, replacer.utterance(words))
				.filter(({old}) => (old.at(-1)?.end ?? 0) >= this.#nowOf(stream) - fixableSeconds)
				.map(change => ({stream, ...anchored(change, utterance)}));
		});
	}

	#pickedChange({stream, ids}: NonNullable<FixCommand['picked']>, written: string): WordChange & {stream: string} {
		const utterance = recentUtterances(this.session.transcript, () => 0).findLast(
			each => each.stream === stream && each.words.some(({id}) => id === ids[0]),
		);
		const old = utterance?.words.filter(({id}) => ids.includes(id)) ?? [];
		if (!utterance || old.length < Math.max(1, ids.length))
			throw new UsageError('Those words have changed meanwhile. Pick them again.');
		return {stream, ...anchored({old, text: written}, utterance)};
	}

	#apply({stream, old, text}: WordChange & {stream: string}): Revised[] {
		const words = this.#revise(stream, {replaces: old.map(({id}) => id), text});
		return words ? [{stream, old, ids: words.map(({id}) => id)}] : [];
	}

	#putBack({stream, word, heard}: Replaced & {stream: string}): boolean {
		// What was written as one word is several if a later fix of it has been undone.
		const shown = this.session.transcript
			.wordsSince(stream, word.start - sameTimeSeconds)
			.filter(({start, end}) => start > word.start - sameTimeSeconds && end < word.end + sameTimeSeconds);
		const runs = shown.flatMap((_, from) => shown.slice(from).map((_, more) => shown.slice(from, from + more + 1)));
		const replaces = runs.find(run => textOf(run) === word.text)?.map(({id}) => id);
		return Boolean(replaces && this.#revise(stream, {replaces, text: textOf(heard)}));
	}

	/** Returns the new words, or undefined if the old ones are no longer there. */
	#revise(stream: string, correction: Omit<Correction, 'cause'>): FinalWord[] | undefined {
		try {
			const revision = this.session.transcript.revisionFor(stream, {...correction, cause: 'operator'});
			this.session.publish({...revision, stream});
			return revision.words;
		} catch (error) {
			if (error instanceof UsageError) return undefined;
			throw error;
		}
	}
}
