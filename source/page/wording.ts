import type {Line} from './state.js';

const english = {
	title: 'Live captions',
	cutOff: 'Connection lost. Reconnecting…',
	rehearsal: 'Rehearsal: sample text',
	waiting: 'Captions will appear here',
	smaller: 'Smaller text',
	larger: 'Larger text',
	full: 'Full screen',
	language: 'Language',
	toLive: '↓ Back to live',
	operator: 'Operator',
	troubles: {
		paused: 'Captions are paused',
		no_input: 'The microphone is lost. Waiting for it…',
		silent: 'No sound from the microphone',
		no_service: 'The caption service is interrupted. Trying again…',
		no_translation: 'The translation is interrupted. Trying again…',
		ended: 'The event is over',
	},
	lostInputs: (names: string): string => `A microphone is lost: ${names}`,
};

const french: typeof english = {
	title: 'Sous-titres en direct',
	cutOff: 'Connexion perdue. Reconnexion…',
	rehearsal: 'Répétition : texte d’exemple',
	waiting: 'Les sous-titres s’afficheront ici',
	smaller: 'Texte plus petit',
	larger: 'Texte plus grand',
	full: 'Plein écran',
	language: 'Langue',
	toLive: '↓ Retour au direct',
	operator: 'Régie',
	troubles: {
		paused: 'Les sous-titres sont en pause',
		no_input: 'Le micro est perdu. En attente de son retour…',
		silent: 'Aucun son ne vient du micro',
		no_service: 'Le service de sous-titres est interrompu. Nouvel essai…',
		no_translation: 'La traduction est interrompue. Nouvel essai…',
		ended: 'L’événement est terminé',
	},
	lostInputs: names => `Un micro est perdu : ${names}`,
};

export const pageLanguage = navigator.language.startsWith('fr') ? 'fr' : 'en';

export const wording = pageLanguage === 'fr' ? french : english;

export const labelOf = ({label, isMessage}: Line): string => (isMessage ? wording.operator : label);
