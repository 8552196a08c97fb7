import type {TranslatorOptions} from '../integrations/translator.js';
import {CaptionView} from '../outputs/captions/view.js';
import type {DeliveryOptions} from '../outputs/delivery/deliveries.js';
import type {DisplayOptions} from '../outputs/display/display.js';
import type {Output} from '../outputs/output.js';
import type {Session} from '../session/session.js';
import type {Corrections} from '../text/corrections.js';
import type {Notify} from '../text/text-file.js';

export type OutputChoices = {
	/** `room` goes into the journal's name. With `waitsForLive`, a journal begins only once an input is live. */
	journal?: {room?: string; keepsAudio?: boolean; waitsForLive?: boolean};
	traceFile?: string;
	triggerFile?: string;
	captionFile?: string;
	/** Of the caption file and of OBS's text source, in columns. */
	captionWidth?: number;
	page?: DisplayOptions;
	translation?: TranslatorOptions;
	/** With this, the session takes the operator's commands, and reads these files again when they are saved. */
	desk?: Omit<DeliveryOptions, 'width'> & {room?: string; replaceFile?: string; vocabularyFile?: string};
};

async function startSaving(session: Session, choice: NonNullable<OutputChoices['journal']>): Promise<Output[]> {
	const [{newJournalFile}, {startJournal}] = await Promise.all([
		import('../outputs/journal/format.js'),
		import('../outputs/journal/journal.js'),
	]);
	// Naming the journal creates its file, so that is put off until the session is sure to start.
	let name: string | undefined;
	const file = () => (name ??= newJournalFile(choice.room));
	const journal = startJournal(session, file, choice);
	if (!choice.keepsAudio) return [journal];
	return [journal, (await import('../outputs/journal/recorder.js')).startRecorder(session, file)];
}

async function startOperating(
	session: Session,
	view: CaptionView,
	{room, replaceFile, vocabularyFile, ...delivery}: NonNullable<OutputChoices['desk']> & Pick<DeliveryOptions, 'width'>,
	corrections: Corrections,
): Promise<Output[]> {
	const [{startDesk}, {keepBlank}, {watchReplacements, watchVocabulary}, {startDeliveries}] = await Promise.all([
		import('../desk/desk.js'),
		import('../desk/kept-blank.js'),
		import('../desk/reloading.js'),
		import('../outputs/delivery/deliveries.js'),
	]);
	return [
		startDesk(session, view, corrections, replaceFile),
		keepBlank(session, view, room),
		...(replaceFile ? [watchReplacements(session, replaceFile, corrections)] : []),
		...(vocabularyFile ? [watchVocabulary(session, vocabularyFile)] : []),
		startDeliveries(session, view, delivery),
	];
}

async function startAudience(session: Session, choices: OutputChoices, corrections: Corrections): Promise<Output[]> {
	const {captionFile, captionWidth: width, page, desk} = choices;
	if (!captionFile && !page && !desk) return [];
	const view = new CaptionView(session, page?.historyMinutes);
	const outputs: Output[] = [];
	if (captionFile) {
		const {startCaptionFile} = await import('../outputs/captions/caption-file.js');
		outputs.push(startCaptionFile(view, captionFile, notice => session.notify(notice), width));
	}

	if (page) outputs.push(await (await import('../outputs/display/display.js')).startDisplay(session, view, page));
	return desk ? [...outputs, ...(await startOperating(session, view, {...desk, width}, corrections))] : outputs;
}

/**
 * Starts the chosen outputs, importing each only when it is needed. They hear each event in the order that they start,
 * so the journal has a word before any screen does. They are returned in the order in which to close them.
 */
export async function startOutputs(
	session: Session,
	choices: OutputChoices,
	corrections: Corrections,
	notify: Notify,
): Promise<Output[]> {
	const {journal, traceFile, triggerFile, translation} = choices;
	const outputs = journal ? await startSaving(session, journal) : [];
	if (traceFile) outputs.push((await import('../outputs/trace.js')).startTrace(session, traceFile));
	if (triggerFile)
		outputs.push((await import('../integrations/triggers/triggers.js')).startTriggers(session, triggerFile, notify));
	outputs.push(...(await startAudience(session, choices, corrections)));
	// Translation is closed first, so that its last events reach the other outputs while they are still open.
	if (translation) {
		const {startTranslation} = await import('../integrations/translation.js');
		outputs.unshift(startTranslation(session, {...translation, mask: text => corrections.masked(text)}));
	}

	return outputs;
}
