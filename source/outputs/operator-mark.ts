/** How the operator's own words are told from speech, wherever there is only plain text. */
export const markedAsOperators = (text: string): string => `[Operator] ${text}`;
