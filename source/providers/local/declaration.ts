import fs from 'node:fs';
import path from 'node:path';
import {UsageError} from '../../common/errors.js';
import {warning} from '../../common/notice.js';
import type {ProviderDeclaration} from '../provider.js';
import {maxDelay, silenceTrigger, turnMode} from '../settings.js';
import {localModels, whisperLanguages} from './model-list.js';

export const local: ProviderDeclaration = {
	name: 'local',
	label: 'Local',
	models: localModels,
	findModel(name) {
		if (!fs.existsSync(name) || !fs.statSync(name).isDirectory()) return undefined;
		// A folder does not state its languages, except that Moonshine's are English.
		const isMoonshine = fs.readdirSync(name).some(file => file.startsWith('encoder_model'));
		return {name: path.resolve(name), languages: isMoonshine ? ['en'] : whisperLanguages};
	},
	controls: () => [silenceTrigger, maxDelay, turnMode],
	reconcile(settings, {url}) {
		if (url)
			throw new UsageError('--url is for a cloud provider. Add --provider speechmatics or --provider assemblyai.');
		return settings;
	},
	cautions: ({vocabulary}) =>
		vocabulary ? [warning('setting_ignored', 'Local models take no vocabulary. To correct names, use --replace.')] : [],
	async create(settings, context) {
		const {LocalProvider} = await import('./local-provider.js');
		return new LocalProvider(settings, context);
	},
};
