import {UsageError} from '../common/errors.js';
import {assemblyai} from './assemblyai/declaration.js';
import {local} from './local/declaration.js';
import type {ProviderDeclaration} from './provider.js';
import type {Control, Model, Settings} from './settings.js';
import {speechmatics} from './speechmatics/declaration.js';

export const providers: readonly ProviderDeclaration[] = [local, speechmatics, assemblyai];

export function providerNamed(name: string): ProviderDeclaration {
	const provider = providers.find(candidate => candidate.name === name.trim().toLowerCase());
	if (provider) return provider;
	throw new UsageError(`There is no provider "${name}". Choose from: ${providers.map(({name}) => name).join(', ')}.`);
}

export const findModel = (provider: ProviderDeclaration, name: string): Model | undefined =>
	provider.models.find(model => model.name === name.toLowerCase()) ?? provider.findModel?.(name);

export const controlsOf = ({provider, model}: Pick<Settings, 'provider' | 'model'>): Control[] =>
	providerNamed(provider).controls(model);

export const controlsOfAllModels = (provider: ProviderDeclaration): Control[] =>
	provider.models.flatMap(({name}) => provider.controls(name));

/** One of each, whichever provider has it. */
export const allControls: readonly Control[] = providers
	.flatMap(controlsOfAllModels)
	.filter((control, index, all) => all.findIndex(({key}) => key === control.key) === index);

export const translatesItself = (settings: Settings): boolean =>
	providerNamed(settings.provider).translates?.(settings) ?? false;

export function needsNewSession(from: Settings, to: Settings): boolean {
	const fixed = (settings: Settings) =>
		JSON.stringify([
			[settings.provider, settings.model, settings.language, settings.url, settings.vocabulary],
			translatesItself(settings) && settings.translate,
			controlsOf(settings).map(({key, applies}) => applies === 'pause' && settings[key]),
		]);
	return fixed(from) !== fixed(to);
}
