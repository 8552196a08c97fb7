import {autoLanguage, isLanguageList, translationsOf} from '../../providers/languages.js';
import type {Settings} from '../../providers/settings.js';
import type {CaptionLine} from '../captions/lines.js';
import type {CaptionView} from '../captions/view.js';
import {markedAsOperators} from '../operator-mark.js';
import {lineChanges, wholeStates} from './changes.js';
import {speakerColors} from './colors.js';
import {Feed, type FeedSource} from './feed.js';
import type {Feeds} from './server.js';
import type {Style} from './style.js';

const rehearsalLines: CaptionLine[] = [
	'This is sample text, for setting the type before anyone speaks.',
	'Walk to the back row and check that you can read it with ease.',
	'Doors open at 9.30, and Dr. Okafor’s talk begins at ten.',
	'Les accents aussi : déjà, cœur, où êtes-vous\u00A0?',
	'Settled words look like this,',
].map((text, index, all) => ({
	id: -1 - index,
	label: '',
	text,
	partial: index === all.length - 1 ? 'and words still changing like this' : '',
}));

/** `mul` is the tag for several languages. Each line then has its own. */
const spokenLanguage = ({language}: Settings) =>
	language === autoLanguage || isLanguageList(language) ? 'mul' : language;

/** The page follows `/changes`, in one language. `/events` has the last lines whole, for programs that read it. */
export function feedsOf(view: CaptionView, current: () => {settings: Settings; style: Style}): Feeds {
	const feeds = new Map<string, Feed>();
	const orRehearsal = (lines: CaptionLine[]) => (view.mode === 'rehearsal' ? rehearsalLines : lines);

	function wholeState() {
		const {settings, style} = current();
		const [first] = translationsOf(settings);
		const linesIn = (translation?: string) =>
			orRehearsal(view.linesIn(translation)).map(({id, label, text, partial, language, isMessage}) => ({
				id,
				label,
				text: isMessage ? markedAsOperators(text) : text,
				partial,
				language,
			}));
		const translation = first && {language: first, lines: linesIn(first)};
		return {mode: view.mode, style, language: spokenLanguage(settings), lines: linesIn(), translation};
	}

	function changesIn(translation: string | undefined, hasHistory: boolean): FeedSource {
		function stateOf() {
			const {settings, style} = current();
			const languages = [spokenLanguage(settings), ...translationsOf(settings)];
			const trouble = view.troubleIn(translation);
			return {mode: view.mode, trouble, style, colors: speakerColors(style), languages, hasHistory};
		}

		return lineChanges({
			stateOf,
			linesOf: () => orRehearsal(hasHistory ? view.historyIn(translation) : view.linesIn(translation)),
			hasExpired: id => view.hasExpired(id, translation),
		});
	}

	function feedFor(key: string, sourceOf: () => FeedSource): Feed {
		const feed = feeds.get(key) ?? new Feed(sourceOf());
		feeds.set(key, feed);
		return feed;
	}

	return {
		all: () => [...feeds.values()],
		find(route, query) {
			if (route === '/events') return feedFor(route, () => wholeStates(wholeState));
			if (route !== '/changes') return undefined;
			const translation = translationsOf(current().settings).find(code => code === query.get('translation'));
			const hasHistory = query.has('history') && view.historyMinutes > 0;
			return feedFor(`${translation} ${hasHistory}`, () => changesIn(translation, hasHistory));
		},
	};
}
