import {useState, type ReactElement} from 'react';
import {clamp, formatDuration} from '../../common/numbers.js';
import {fixScopes, type FixScope} from '../../session/commands.js';
import {textOf} from '../../text/words.js';
import {useSurroundings, type PanelProps} from '../context.js';
import {fixablePhrases, isDoubtfulPhrase, partsOf, phrasesLike, wordsOfPhrase, type Phrase} from '../model/fixable.js';
import {accent, bold, dim, plain, rule, warn, wrap, type Line} from '../screen/spans.js';
import {scrollStep, useKeys, useLiveState} from '../use-keys.js';
import {Rows} from '../views/rows.js';
import {choiceLine, listLines} from './list.js';
import {Prompt} from './prompt.js';

const leadInLetters = 14;
const contextWords = 8;

function phraseLine(phrase: Phrase, isPicked: boolean): Line {
	const {words, from, to} = phrase;
	const before = textOf(words.slice(Math.max(0, from - contextWords), from)).slice(-leadInLetters);
	const tone = isPicked ? accent : isDoubtfulPhrase(phrase) ? warn : plain;
	return [
		dim(
			`${formatDuration(words[from]?.start ?? 0)} ${isDoubtfulPhrase(phrase) ? '?' : ' '} ${before.padStart(leadInLetters)} `,
		),
		tone(`[${textOf(wordsOfPhrase(phrase))}]`),
		dim(` ${textOf(words.slice(to, to + contextWords))}`),
	];
}

/** The list is as it stood when the pane opened, so that new words do not move it under the cursor. */
export function FixPane(props: PanelProps): ReactElement {
	const {model, wording} = useSurroundings();
	const {width, height, close} = props;
	const words = wording.desk;
	const [all] = useState<readonly Phrase[]>(() => fixablePhrases(model.main));
	const [search, setSearch] = useLiveState({
		typed: '',
		found: all,
		cursor: 0,
		before: 0,
		after: 0,
	});
	const [picked, setPicked] = useLiveState<Phrase | undefined>(undefined);
	const [scope, setScope] = useLiveState<FixScope>('once');
	const scopes = fixScopes.filter(each => each !== 'saved' || model.desk?.canSave);

	function highlighted(): Phrase | undefined {
		const {found, cursor, before, after} = search.current;
		const phrase = found[cursor];
		return (
			phrase && {
				...phrase,
				from: Math.max(0, phrase.from - before),
				to: Math.min(phrase.words.length, phrase.to + after),
			}
		);
	}

	useKeys(key => {
		const {typed, found, cursor, before, after} = search.current;
		const find = (text: string) =>
			setSearch({typed: text, found: phrasesLike(text, all), cursor: 0, before: 0, after: 0});
		const step = scrollStep(key, height - 2);
		if (picked.current) return key === 'tab' && setScope(scopes[scopes.indexOf(scope.current) + 1] ?? 'once');
		if (step)
			setSearch({typed, found, cursor: clamp(cursor + step, 0, Math.max(0, found.length - 1)), before: 0, after: 0});
		else if (key === 'left') setSearch({...search.current, before: before + 1});
		else if (key === 'right') setSearch({...search.current, after: after + 1});
		else if (key === 'enter') setPicked(highlighted());
		else if (key === 'ctrl-u') find('');
		else if (key === 'backspace') find(before + after > 0 ? typed : [...typed].slice(0, -1).join(''));
		else if ([...key].length === 1) find(typed + key);
	});

	if (picked.current) {
		const phrase = picked.current;
		const {lead, core, tail} = partsOf(phrase);
		function submit(typed: string) {
			const text = typed.trim();
			if (text === core) throw new Error(words.unchanged);
			close();
			// A word that is put right once keeps the marks around it, unless others are typed.
			const marked = text && `${lead}${text}${/\p{P}$/u.test(text) && !/['’]$/.test(text) ? '' : tail}`;
			const ids = wordsOfPhrase(phrase).map(({id}) => id);
			const written = scope.current === 'once' ? marked : text;
			model.send({type: 'fix', heard: core, written, scope: scope.current, picked: {stream: phrase.stream, ids}});
		}

		const below = [
			choiceLine(
				scopes.map(each => words.scopes[each]),
				scopes.indexOf(scope.current),
			),
			phraseLine(phrase, true),
		];
		return <Prompt {...props} title={words.typeOver} initial={core} below={below} submit={submit} />;
	}

	const {typed, found, cursor} = search.current;
	const heading = rule([bold(words.fix)], width, [typed ? accent(`${typed}_`) : dim(words.typeToFind)]);
	// Only the rows near the cursor are laid out, since five minutes can hold a thousand words.
	const rows = found.map((phrase, index) =>
		Math.abs(index - cursor) > height
			? []
			: phraseLine(index === cursor ? (highlighted() ?? phrase) : phrase, index === cursor),
	);
	const lines = found.length > 0 ? listLines(rows, cursor, height - 1) : wrap([dim(words.noWords)], width);
	return <Rows width={width} height={height} lines={[heading, ...lines]} />;
}
