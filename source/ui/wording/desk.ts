// The words for the operator's keys, in both languages.
import type {TargetKind} from '../../outputs/delivery/target.js';
import type {FixScope} from '../../session/commands.js';
import type {DeliveryStatus, Outcome} from '../../session/events.js';

export const englishDesk = {
	missing: 'This session is from an earlier livecap, and cannot do that. Restart it.',
	operator: 'Operator',
	fix: 'Fix a word',
	typeToFind: 'type to find',
	noWords: 'No such words in the last five minutes.',
	typeOver: 'Type over it',
	unchanged: 'That changes nothing. Type the right words, or press Esc.',
	scopes: {once: 'once', always: 'always', saved: 'always, and save'} satisfies Record<FixScope, string>,
	say: 'Message for the screens',
	sayWays: ['with the captions', 'on a blank screen'],
	tooLong: (maxLength: number): string => `Shorten it to ${maxLength} characters.`,
	rename: 'Rename',
	input: 'input',
	speaker: 'speaker',
	newName: (old: string): string => `New name for ${old}`,
	targets: 'Send captions to',
	add: (label: string): string => `+ Add ${label}…`,
	confirmRemove: (name: string): string => `Press Enter again to remove ${name}.`,
	addressOf: (label: string): string => `Paste the ${label} address`,
	notAnAddress: 'That is not its address. Paste it again, whole.',
	addressHelp: {
		zoom: 'In the meeting: Set up manual captioner, Copy the API token.',
		teams: 'In the meeting’s options: Provide CART captions.',
		youtube: 'In the stream’s settings: POST captions to URL.',
		obs: 'ws://:PASSWORD@HOST, with ?source=NAME for a text source.',
	} satisfies Record<TargetKind, string>,
	targetState: ({state, missedWords}: DeliveryStatus): string =>
		`${state}, ${missedWords} ${missedWords === 1 ? 'word' : 'words'} missed`,
	done: (outcome: Outcome): string => `${outcome.message}${outcome.did === 'fix' ? ' u undoes it.' : ''}`,
};

const plural = (count: number) => (count > 1 ? 's' : '');

function doneInFrench(outcome: Outcome): string {
	switch (outcome.did) {
		case 'fix': {
			const rest = `${outcome.isAlways ? ', et pour la suite' : ''}${outcome.isSaved ? ', enregistré' : ''}`;
			return `Corrigé à ${outcome.count} endroit${plural(outcome.count)}${rest}. u pour annuler.`;
		}

		case 'undo':
			return `Correction annulée, à ${outcome.count} endroit${plural(outcome.count)}.`;
		case 'rename':
			return `Renommé en ${outcome.name}, dans toute la transcription.`;
		case 'send':
			return `Destination ajoutée : ${outcome.name}.`;
		case 'unsend':
			return `Destination retirée : ${outcome.name}.`;
		case 'say':
			return 'Message envoyé.';
		case 'blank':
			return 'Les écrans sont masqués, sauf pour un éventuel message.';
		case 'unblank':
			return 'Les écrans montrent les sous-titres.';
		case 'nothing':
			return `Rien n’a été fait. ${outcome.message}`;
	}
}

export const frenchDesk: typeof englishDesk = {
	missing: 'Cette session vient d’un livecap plus ancien, et ne sait pas le faire. Relancez-la.',
	operator: 'Régie',
	fix: 'Corriger un mot',
	typeToFind: 'tapez pour chercher',
	noWords: 'Aucun mot de ce genre dans les cinq dernières minutes.',
	typeOver: 'Tapez par-dessus',
	unchanged: 'Rien n’a changé. Tapez les bons mots, ou faites Échap.',
	scopes: {once: 'une fois', always: 'toujours', saved: 'toujours, et garder'},
	say: 'Message pour les écrans',
	sayWays: ['avec les sous-titres', 'sur écran masqué'],
	tooLong: maxLength => `Raccourcissez-le à ${maxLength} caractères.`,
	rename: 'Renommer',
	input: 'entrée',
	speaker: 'locuteur',
	newName: old => `Nouveau nom pour ${old}`,
	targets: 'Envoyer les sous-titres à',
	add: label => `+ Ajouter ${label}…`,
	confirmRemove: name => `Entrée de nouveau pour retirer ${name}.`,
	addressOf: label => `Collez l’adresse ${label}`,
	notAnAddress: 'Ce n’est pas son adresse. Collez-la de nouveau, en entier.',
	addressHelp: {
		zoom: 'Dans la réunion : le jeton d’API du sous-titrage manuel.',
		teams: 'Dans les options de la réunion : sous-titres CART.',
		youtube: 'Dans les réglages du direct : sous-titres par POST.',
		obs: 'ws://:MOTDEPASSE@HÔTE, et ?source=NOM pour une source de texte.',
	},
	targetState: ({state, missedWords: count}) =>
		`${{waiting: 'en attente', sending: 'en service', failing: 'en échec'}[state]}, ${count} mot${plural(count)} perdu${plural(count)}`,
	done: doneInFrench,
};
