const firstSet = (...names: string[]) => names.map(name => process.env[name]).find(Boolean);

/** A machine with no locale set, such as a bare container, is nearly always reached from a UTF-8 terminal. */
export const hasUnicode = (): boolean =>
	process.env['TERM'] !== 'linux' && /utf-?8/i.test(firstSet('LC_ALL', 'LC_CTYPE', 'LANG') ?? 'UTF-8');

export const prefersFrench = (): boolean =>
	/^fr/i.test(
		firstSet('LIVECAP_UI_LANGUAGE', 'LC_ALL', 'LC_MESSAGES', 'LANG') ??
			new Intl.DateTimeFormat().resolvedOptions().locale,
	);
