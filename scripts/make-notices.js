// Writes docs/notices.md from the table that the `NoticeCode` type comes from. Build first.
import fs from 'node:fs';
import {fileURLToPath} from 'node:url';
import {noticeCodes} from '../dist/common/notice-codes.js';

const groups = Object.entries(noticeCodes).map(([title, codes]) =>
	[
		`## ${title}\n`,
		'| `code` | Meaning |',
		'| --- | --- |',
		...Object.entries(codes).map(([code, meaning]) => `| \`${code}\` | ${meaning} |`),
	].join('\n'),
);

export const noticesPage = `# Notices

A \`notice\` [event](reference.md#events) has a \`message\` for people, which can change, and a \`code\` for programs, which
does not. Later releases may add codes. The library exports these as the type \`NoticeCode\`.

${groups.join('\n\n')}
`;

if (process.argv[1] === fileURLToPath(import.meta.url))
	fs.writeFileSync(new URL('../docs/notices.md', import.meta.url), noticesPage);
