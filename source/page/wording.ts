const english = {
	title: 'Live captions',
	cutOff: 'Connection lost. Reconnecting…',
	rehearsal: 'Rehearsal: sample text',
	waiting: 'Captions will appear here',
	smaller: 'Smaller text',
	larger: 'Larger text',
	full: 'Full screen',
	language: 'Language',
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
};

export const pageLanguage = navigator.language.startsWith('fr') ? 'fr' : 'en';

export const wording = pageLanguage === 'fr' ? french : english;
