// How each family of AssemblyAI's models words a turn, as in its recordings.
const toMs = seconds => Math.round(1000 * seconds);
const onGrid = seconds => 80 * Math.floor(toMs(seconds) / 80);

/** A stable number for a word, so that the same word gets the same quirk in every connection. */
export const quirkOf = word => Number.parseInt(word.text.slice(1), 36);

const withStop = words =>
	words.map((word, index) => (index === words.length - 1 ? {...word, text: `${word.text}.`} : word));

/** A word is final once the next has begun. Times lie on an 80 ms grid. Some short words last one step, and some have no length, at the end of the one before. */
export function classicWords(heard, {isEnd, isFormatted, isHearing}) {
	const words = heard.map((word, index) => {
		const isLast = index === heard.length - 1;
		const quirk = isLast && isEnd ? 2 : quirkOf(word) % 3;
		const isEmpty = quirk === 0 && word.end - word.start < 1.2 && word.start - heard[index - 1]?.end < 0.2;
		const start = onGrid(isEmpty ? heard[index - 1].end : word.start);
		const end = isEmpty ? start : quirk === 1 && word.end - word.start < 0.6 ? start + 80 : onGrid(word.end);
		return {text: word.text, start, end, confidence: 0.9, word_is_final: isEnd || !isLast || isHearing};
	});
	return isEnd && isFormatted ? withStop(words) : words;
}

/** A partial spreads its words over all the audio so far, and now and then has fewer than the one before. */
export function proWords(heard, {isEnd, nowSeconds, partialCount}) {
	if (isEnd)
		return withStop(
			heard.map(({text, start, end}) => ({
				text,
				start: toMs(start),
				end: toMs(end),
				confidence: 0.9,
				word_is_final: true,
			})),
		);
	const shown = partialCount % 3 === 2 ? heard.slice(0, Math.max(1, heard.length - 2)) : heard;
	const at = index => toMs(shown[0].start + (index * (nowSeconds - shown[0].start)) / shown.length);
	return shown.map(({text}, index) => ({
		text,
		start: at(index),
		end: at(index + 1),
		confidence: 0.5,
		word_is_final: false,
	}));
}

/** Each final word has its own speaker, and the turn's label is only the main one. */
export function withSpeakers(words, order) {
	const [main, other] = order % 2 ? 'BA' : 'AB';
	const speakerAt = index => (words.length > 2 && index === words.length - 1 ? other : main);
	return {speaker_label: main, words: words.map((word, index) => ({...word, speaker: speakerAt(index)}))};
}

/** As the SDK's types have it: only the turns that changed. The first is all someone else's, as is the third's last word. */
export function revisionsOf([, , third]) {
	const words = third?.words.map((word, index, all) => (index === all.length - 1 ? {...word, speaker: 'C'} : word));
	return [
		{turn_order: 0, speaker_label: 'C', words: []},
		...(third ? [{turn_order: 2, speaker_label: 'A', words}] : []),
	];
}
