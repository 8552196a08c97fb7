import {UsageError} from '../common/errors.js';
import {warning} from '../common/notice.js';
import type {CaptionView} from '../outputs/captions/view.js';
import type {Output} from '../outputs/output.js';
import {asksVendorLabels} from '../providers/settings.js';
import type {Session} from '../session/session.js';
import type {Corrections} from '../text/corrections.js';
import {Fixes} from './fixes.js';
import {rename} from './renaming.js';
import {maxMessageLength, typedText} from './typed-text.js';

const namesInDoubt = warning(
	'names_in_doubt',
	'The service numbers its speakers afresh on each connection, so check the names. --speakers=local keeps them.',
);

/** Does the operator's commands, from whichever console or terminal they come. */
export function startDesk(session: Session, view: CaptionView, corrections: Corrections, replaceFile?: string): Output {
	const {operator} = session;
	const fixes = new Fixes(session, corrections, replaceFile);
	const unseen = () => (view.hasAudience ? undefined : 'This session has no page, caption file or --send yet.');

	operator.handle('fix', command => fixes.fix(command));
	operator.handle('undo', () => fixes.undo());
	operator.handle('rename', ({from, to}) => rename(session, from, to));
	operator.handle('say', command => {
		const text = typedText(command.text, maxMessageLength);
		if (!text) throw new UsageError('The message is empty. Give some text.');
		session.publish({type: 'message', text});
		return {did: 'say', message: `The message is ${view.hasAudience ? 'on the screens and ' : ''}in the transcript.`};
	});
	operator.handle('blank', command => {
		const text = typedText(command.text ?? '', maxMessageLength);
		view.setMode('blank');
		if (text) session.publish({type: 'message', text});
		return {did: 'blank', message: `The screens are blank${text && ', but for the message'}.`, caveat: unseen()};
	});
	operator.handle('unblank', () => {
		view.setMode('live');
		return {did: 'unblank', message: 'The screens show captions.', caveat: unseen()};
	});

	session.subscribe(event => {
		if (event.type !== 'status' || event.state !== 'listening' || !asksVendorLabels(session.settings)) return;
		const {renames} = session.transcript.names;
		if (renames.some(({stream, speaker}) => speaker && stream === event.stream)) session.notify(namesInDoubt);
	});
	return {announce: () => session.publish({type: 'desk', canSave: replaceFile !== undefined}), close: () => undefined};
}
