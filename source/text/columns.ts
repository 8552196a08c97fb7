/** A table's heading, with only its letters and digits. */
export const columnKey = (name: string): string => name.toLowerCase().replaceAll(/[^\p{L}\d]/gu, '');

/** The usual headings of the columns that say where a row of labels or words comes from. */
export const sourceColumns = {
	speaker: /^(speaker|role|who|party|participant)(id|label|name|role)?$/,
	recording: /^(recording|file|audio|call|conversation)(id|name|sid|uuid|path)?$/,
	channel: /^(channel|chan)(id)?$/,
};
