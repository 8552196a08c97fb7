// Makes wishes fit one model, and says which had to give way.
import {info, warning, type Notice} from '../common/notice.js';
import {allowedValues, nearestAllowed} from './allowed.js';
import {allControls} from './catalog.js';
import {autoLanguage, isLanguageList, languageFor, languageName, languagesIn, localeOf} from './languages.js';
import {lackOfLanguage} from './refusals.js';
import type {Control, Model, Settings, SettingValue} from './settings.js';
import {askedOf, providerOf, type Wishes} from './wishes.js';

export type Fit = {key: keyof Settings; notice: Notice};

const defaultLanguage = 'en';

// Nobody misses these where no audio leaves the machine.
const mootWhenLacking: ReadonlyArray<keyof Settings> = ['region', 'fallback'];

const shown = (control: Control, value: SettingValue | undefined) =>
	`${String(value ?? 'its default')} ${control.kind === 'number' ? control.unit : ''}`.trim();

function fitControl(control: Control, wishes: Wishes, who: string): {value?: SettingValue; notice?: Notice} {
	const wish = askedOf(wishes)[control.key];
	if (wish === undefined) return {value: control.default};
	const floor = control.kind === 'number' && wishes.builtIn?.[control.key] === wish ? control.minInPresets : undefined;
	if (floor !== undefined && Number(wish) < floor) {
		const raised = `The preset’s --${control.flag} of ${shown(control, wish)} is too low for ${who}, so it is ${shown(control, floor)}.`;
		return {value: floor, notice: info('setting_fitted', `${raised} To insist, give --${control.flag}.`)};
	}

	const value = nearestAllowed(control, wish);
	if (value === wish) return {value};
	const message = `--${control.flag} is ${shown(control, value)}, not ${shown(control, wish)}, since ${who} allows: ${allowedValues(control)}.`;
	return {value, notice: warning('setting_fitted', message)};
}

function lackingControls(controls: Control[], asked: Partial<Settings>, who: string): Fit[] {
	return allControls.flatMap(({key, flag, default: usual}) => {
		const isMoot = asked[key] === undefined || asked[key] === usual || mootWhenLacking.includes(key);
		if (isMoot || controls.some(control => control.key === key)) return [];
		return [{key, notice: warning('setting_fitted', `--${flag} is not in force, since ${who} does not have it.`)}];
	});
}

function fitLanguage(wishes: Wishes, model: Model, who: string): {language: string; locale?: string; fits: Fit[]} {
	// A model for one other language needs no --language.
	const usual = languageFor(model, defaultLanguage) ?? model.languages[0] ?? defaultLanguage;
	const {language: wish = usual, locale} = askedOf(wishes);
	const granted = languageFor(model, wish);
	// The nearest thing to a choice among languages is a choice among all, and then the first that the model has.
	const nearest = isLanguageList(wish)
		? [autoLanguage, ...languagesIn(wish)].map(each => languageFor(model, each))
		: [];
	const language = granted ?? nearest.find(Boolean) ?? usual;
	const instead = (why: string): Fit[] => [
		{key: 'language', notice: warning('setting_fitted', `Transcribing in ${languageName(language)}, ${why}`)},
	];
	if (!granted) return {language, fits: instead(`not "${wish}". ${lackOfLanguage(providerOf(wishes), model, wish)}`)};
	const isHalved = wish.includes('_') && !language.includes('_');
	const fits = isHalved ? instead(`since ${who} has no mixed pack "${wish}".`) : [];
	return {language, locale: locale && localeOf(locale, language), fits};
}

/** The settings that come nearest to the wishes, before the provider has reconciled them. */
export function fitted(wishes: Wishes, model: Model): {settings: Settings; fits: Fit[]} {
	const provider = providerOf(wishes);
	const who = `${provider.name} (${model.name})`;
	const asked = askedOf(wishes);
	const controls = provider.controls(model.name);
	const values = controls.map(control => ({key: control.key, ...fitControl(control, wishes, who)}));
	const {fits: languageFits, ...spoken} = fitLanguage(wishes, model, who);
	const {url, vocabulary, soundsLike, vendorOptions, translate} = asked;
	const settings = {
		provider: provider.name,
		model: model.name,
		...spoken,
		...Object.fromEntries(values.map(({key, value}) => [key, value])),
		url,
		vocabulary,
		soundsLike,
		vendorOptions,
		translate,
	} as Settings;
	const changed = values.flatMap(({key, notice}) => (notice ? [{key, notice}] : []));
	// The language comes last, because the console shows only the latest notice.
	return {settings, fits: [...changed, ...lackingControls(controls, asked, who), ...languageFits]};
}
