import type {ReportCutOff, ReportData} from '../tuning/report-data.js';
import {addSection, clockTime, element, note, selector} from './elements.js';

function itemOf(
	{recording, speechEnd, pause, wordsBefore, wordsAfter, audioUrl}: ReportCutOff,
	{recordings}: ReportData,
) {
	const place = `${recordings[recording]?.name} at ${clockTime(speechEnd)}`;
	return element(
		'li',
		{},
		note(place),
		element('p', {}, `${wordsBefore} `, element('mark', {}, `cut in a pause of ${pause} s`), ` ${wordsAfter}`),
		audioUrl
			? element('audio', {controls: '', preload: 'none', src: audioUrl, 'aria-label': `Play ${place}`})
			: note('Its audio is left out, to keep this file under 20 MB.'),
	);
}

export function addCutOffs(data: ReportData): void {
	const {settings, recommended = 0, hasTrueTurns} = data;
	const list = element('div', {});
	function show(setting: number) {
		const items = data.cutOffs.filter(cutOff => cutOff.settings.includes(setting)).map(cutOff => itemOf(cutOff, data));
		list.replaceChildren(items.length > 0 ? element('ol', {}, ...items) : note('This setting cut nobody off.'));
	}

	// Where the recommended setting has none, the list opens on the nearest shorter one, to show what it avoids.
	const hasSome = settings.map(
		({series, cutOffs}, index) => index <= recommended && cutOffs > 0 && series === settings[recommended]?.series,
	);
	const first = hasSome.includes(true) ? hasSome.lastIndexOf(true) : recommended;
	const options = settings.map(
		({series, label, cutOffs}, index) =>
			`${label}, ${series}: ${cutOffs}${index === recommended ? ' (recommended)' : ''}`,
	);
	addSection(
		hasTrueTurns ? 'Each cut-off' : 'Each likely cut-off',
		element('div', {class: 'controls'}, selector('Setting', options, first, show)),
		list,
	);
	show(first);
}
