import {findModel, providerNamed} from '../../providers/catalog.js';
import {stageModels} from '../../providers/local/stage-model-list.js';
import {printable} from '../../text/printable.js';
import {print} from '../terminal.js';

const columns = 80;

/** Breaks between words, so that a name or a path stays whole. */
export function printWrapped(text: string, lead = ''): void {
	const lines = printable(text).match(new RegExp(`\\S.{0,${columns - lead.length - 1}}(?= |$)|\\S+`, 'g')) ?? [];
	for (const [index, line] of lines.entries()) print((index === 0 ? lead : ' '.repeat(lead.length)) + line);
}

/** The flags that choose a model. One that lacks English needs its language too. */
export function howToUse(model: string): string {
	const stageModel = stageModels.find(({name}) => name === model);
	if (stageModel) return `Use it with ${stageModel.use}.`;
	const {languages = []} = findModel(providerNamed('local'), model) ?? {};
	const language = languages.length === 1 && languages[0] !== 'en' ? ` --language ${languages[0]}` : '';
	return `Use it with --model ${/^[\w./:\\-]+$/.test(model) ? model : `"${model}"`}${language}.`;
}
