import {startDesk} from '../../dist/desk/desk.js';
import {CaptionView} from '../../dist/outputs/captions/view.js';
import {startDeliveries} from '../../dist/outputs/delivery/deliveries.js';
import {LaneSettings} from '../../dist/session/lane-settings.js';
import {Session} from '../../dist/session/session.js';
import {replacementStage} from '../../dist/session/stages/replacements.js';
import {Utterances} from '../../dist/session/utterances.js';
import {Corrections} from '../../dist/text/corrections.js';
import {splitWords, spreadWords, textOf} from '../../dist/text/words.js';

/**
 * A live session with its desk, in which the test is the provider. Words go through the real replacement stage. Each
 * takes 0.4 s on the inputs' clock, which `pass` moves on too.
 */
export function openDesk(
	t,
	{settings = {}, inputs = ['main'], corrections = new Corrections(), replaceFile, clock, delivery = {}} = {},
) {
	const session = new Session({lanes: LaneSettings.from(settings), timing: 'live', clock});
	const events = [];
	let seconds = 0;
	session.subscribe(event => events.push(event));
	const takers = new Map(
		inputs.map(stream => {
			Object.defineProperty(session.addStream(stream), 'clockSeconds', {get: () => seconds});
			const stage = replacementStage(corrections).create({timing: 'live', inputName: stream});
			const utterances = new Utterances(
				event => session.publish({...event, stream}),
				words => session.transcript.numbered(stream, words),
			);
			return [stream, heard => stage.take(heard).forEach(passed => utterances.take(passed))];
		}),
	);
	const view = new CaptionView(session, 30);
	const deliveries = startDeliveries(session, view, delivery);
	for (const output of [startDesk(session, view, corrections, replaceFile), deliveries]) output.announce();
	let closed;
	const close = () => (closed ??= deliveries.close());
	t?.after(close);
	const wordsOf = text => spreadWords(splitWords(text), seconds, seconds + 0.4 * splitWords(text).length);

	function hear(text, {stream = inputs[0], speaker, doubtful = []} = {}) {
		const words = wordsOf(text).map(word => ({...word, confidence: doubtful.includes(word.text) ? 0.2 : 0.9}));
		seconds = words.at(-1).end;
		takers.get(stream)({type: 'final', words, speaker});
	}

	const end = (stream = inputs[0]) => takers.get(stream)({type: 'end', reason: 'silence'});
	return {
		session,
		view,
		events,
		corrections,
		close,
		hear,
		end,
		pass: passed => (seconds += passed),
		partly: (text, stream = inputs[0]) => takers.get(stream)({type: 'partial', words: wordsOf(text)}),
		/** A whole utterance. */
		speak(text, options) {
			hear(text, options);
			end(options?.stream);
		},
		/** Returns the outcome. */
		ask(command) {
			session.send(command);
			return events.findLast(({type}) => type === 'answer').outcome;
		},
		texts: () => session.transcript.passages.map(({finals, message}) => message?.text ?? textOf(finals)),
		shown: language => view.historyIn(language).map(({label, text}) => (label ? `${label}: ${text}` : text)),
		target: name => events.findLast(({type}) => type === 'deliveries')?.targets.find(target => target.name === name),
	};
}
