import {messageOf} from '../common/errors.js';
import {captureLagSeconds} from '../outputs/captions/blanking.js';
import type {Output} from '../outputs/output.js';
import {ownTranslations} from '../providers/catalog.js';
import {translationsOf} from '../providers/languages.js';
import type {FinalEvent, FinalWord, RevisionEvent, TranslationEvent} from '../session/events.js';
import type {Session} from '../session/session.js';
import {revisedWords} from '../session/transcript/revisions.js';
import {endsSentence} from '../text/sentences.js';
import {middleOf, splitWords, textOf, wordKey} from '../text/words.js';
import {TranslationQueue} from './translation-queue.js';
import {Translator, type TranslatorOptions} from './translator.js';

/** `mask` hides in a translation the words that `--replace` hides in the original. */
export type TranslationOptions = TranslatorOptions & {mask?: (text: string) => string};

type Sentence = {stream: string; utterance: number; words: FinalWord[]; languages: string[]};

type Place = Pick<TranslationEvent, 'stream' | 'utterance' | 'language' | 'start' | 'end'>;

const maxSentenceWords = 60;
const maxRemembered = 5000;

const keyOf = ({stream, language, start}: Place) => `${language} ${start} ${stream}`;

/**
 * Translates each sentence through an OpenAI-compatible endpoint, into the languages that the provider does not do. A
 * sentence that the operator corrects is translated again there, whoever did it first.
 */
export function startTranslation(session: Session, options: TranslationOptions): Output {
	const translator = new Translator(options);
	const queue = new TranslationQueue(session);
	const open = new Map<string, Sentence>();
	const transcribers = new Map<string, string>();
	/** The words that each translation was made from. */
	const sources = new Map<string, string>();
	const unblankedSeconds = new Map<string, number>();
	let isBlank = false;

	function spokenIn(place: Place): string {
		const isInside = (word: FinalWord) => middleOf(word) >= place.start && middleOf(word) <= place.end;
		const finals = session.transcript.passagesOf(place).flatMap(passage => passage.finals);
		return textOf(finals.flatMap(({words}) => words.filter(isInside)));
	}

	function remember(place: Place, source: string) {
		sources.set(keyOf(place), source);
		const [oldest] = sources.keys();
		if (oldest && sources.size > maxRemembered) sources.delete(oldest);
	}

	async function translated(text: string, language: string, signal: AbortSignal): Promise<string> {
		const translation = text && (await translator.translate(text, language, signal));
		return options.mask?.(translation) ?? translation;
	}

	function translateAgain({stream, utterance, language, start, end}: Place) {
		const place = {stream, utterance, language, start, end};
		const source = spokenIn(place);
		const before = sources.get(keyOf(place)) ?? source;
		if (source === before) return;
		remember(place, source);
		// Words are deleted to be rid of them, which must not wait on the translator.
		const isDeletion =
			splitWords(source).every(word => splitWords(before).map(wordKey).includes(wordKey(word))) &&
			source.length < before.length;
		if (isDeletion) session.publish({type: 'translation', ...place, text: '', isRevised: true});
		async function job(signal: AbortSignal) {
			// A later correction has a job of its own.
			if (sources.get(keyOf(place)) !== source) return;
			const text = await translated(source, language, signal).catch((error: unknown) => {
				throw new Error(
					`A corrected sentence ${isDeletion ? 'has no' : 'keeps its old'} translation for now. ${messageOf(error)}`,
				);
			});
			session.publish({type: 'translation', ...place, text, isRevised: true});
		}

		queue.add(language, job, true);
	}

	function submit(stream: string) {
		const sentence = open.get(stream);
		if (!open.delete(stream) || !sentence?.words[0]) return;
		const {utterance, words} = sentence;
		for (const language of sentence.languages) {
			const place = {stream, utterance, language, start: words[0]?.start ?? 0, end: words.at(-1)?.end ?? 0};
			const before = spokenIn(place);
			queue.add(language, async signal => {
				// A long recording's words may have left the transcript by now, so it is asked only for what was revised.
				const isRevised = session.transcript.passagesOf(place).some(passage => passage.isRevised);
				const source = isRevised ? spokenIn(place) : before;
				if (!source) return;
				remember(place, source);
				const text = await translated(source === before ? textOf(words) : source, language, signal);
				session.publish({type: 'translation', ...place, text});
			});
		}
	}

	function collect({stream, utterance, words}: FinalEvent) {
		const {settings} = session;
		const done = transcribers.get(stream) === settings.provider ? ownTranslations(settings) : [];
		const languages = translationsOf(settings).filter(language => !done.includes(language));
		for (const [index, word] of languages.length > 0 ? words.entries() : []) {
			// The screens hide a sentence that began in a blank, so what follows the blank is a sentence of its own.
			const shownFrom = unblankedSeconds.get(stream) ?? 0;
			if (word.start >= shownFrom && (open.get(stream)?.words[0]?.start ?? Infinity) < shownFrom) submit(stream);
			const sentence = open.get(stream) ?? {stream, utterance, words: [], languages};
			open.set(stream, sentence);
			if (sentence.words.push(word) >= maxSentenceWords || endsSentence(word.text, words[index + 1]?.text))
				submit(stream);
		}
	}

	function revise(revision: RevisionEvent) {
		const sentence = open.get(revision.stream);
		if (sentence) sentence.words = revisedWords(sentence.words, revision);
		if (revision.cause !== 'operator') return;
		for (const {translations} of session.transcript.passagesOf(revision)) translations.forEach(translateAgain);
	}

	function note(translation: TranslationEvent) {
		if (!sources.has(keyOf(translation))) remember(translation, spokenIn(translation));
		// It may have been corrected while the translator had it.
		else if (session.transcript.passagesOf(translation).some(({isRevised}) => isRevised)) translateAgain(translation);
	}

	session.subscribe(event => {
		if (event.type === 'display' && isBlank && event.display.mode !== 'blank')
			for (const {name, clockSeconds} of session.streams) unblankedSeconds.set(name, clockSeconds + captureLagSeconds);
		if (event.type === 'display') isBlank = event.display.mode === 'blank';
		if (event.type === 'revision') revise(event);
		if (event.type === 'translation') note(event);
		if (event.type === 'status') transcribers.set(event.stream, event.provider);
		if (event.type === 'end_of_utterance') submit(event.stream);
		if (event.type === 'final') collect(event);
	});
	return {close: async () => queue.close()};
}
