// Runs the real console on the demo in tmux, and draws what it shows as docs/console.svg.
import fs from 'node:fs';
import {setTimeout as sleep} from 'node:timers/promises';
import {projectPath} from '../test/support/needs.js';
import {openTerminal} from '../test/support/terminal.js';

const [columns, rows] = [104, 21];
const cell = {width: 9, height: 20};
const margin = 14;
const colors = {39: '#d8dee9', 31: '#f47067', 32: '#7ec699', 33: '#e5c07b', 36: '#6cc7d9'};

const escaped = text => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');

/** Lines and bars are drawn as shapes, since a reader's font may not join them up. */
function shapeOf(character, x, y) {
	const eighths = '▁▂▃▄▅▆▇█'.indexOf(character) + 1;
	const thickness = {'─': 1, '━': 4}[character];
	if (eighths) return [x + 0.5, y + 18 - 2 * eighths, cell.width - 1, 2 * eighths];
	if (thickness) return [x, y + 10 - thickness / 2, cell.width, thickness];
	return character === '┃' ? [x + 3, y + 3, 3, 14] : undefined;
}

function toSvg(screen) {
	const style = {color: colors[39], isDim: false, isBold: false};
	const parts = screen.split('\n').flatMap((line, row) => {
		let column = 0;
		return line.split(/\p{Cc}\[([\d;]*)m/u).flatMap((text, index) => {
			if (index % 2) {
				for (const code of text.split(';').map(Number)) {
					if (code === 0 || code === 22) Object.assign(style, {isDim: false, isBold: false});
					Object.assign(
						style,
						{color: colors[code || 39] ?? style.color},
						code === 1 && {isBold: true},
						code === 2 && {isDim: true},
					);
				}

				return [];
			}

			const y = margin + row * cell.height;
			const cells = [...text]
				.map(character => ({character, x: margin + column++ * cell.width}))
				.filter(({character}) => character.trim());
			const shapes = cells.map(({character, x}) => shapeOf(character, x, y));
			const letters = cells.filter((_, at) => !shapes[at]);
			const outline = shapes
				.filter(Boolean)
				.map(([x, top, width, height]) => `M${x} ${top}h${width}v${height}h-${width}z`)
				.join('');
			const paint = `fill="${style.color}"${style.isDim ? ' opacity=".55"' : ''}${style.isBold ? ' font-weight="700"' : ''}`;
			const written = `<text x="${letters.map(({x}) => x).join(' ')}" y="${y + 15}" ${paint}>${escaped(letters.map(({character}) => character).join(''))}</text>`;
			return [outline && `<path d="${outline}" ${paint}/>`, letters.length > 0 && written].filter(Boolean);
		});
	});
	const size = `width="${columns * cell.width + 2 * margin}" height="${rows * cell.height + 2 * margin}"`;
	const font = 'font-family="ui-monospace, Menlo, Consolas, \'DejaVu Sans Mono\', monospace" font-size="15"';
	return [
		`<svg xmlns="http://www.w3.org/2000/svg" ${size} ${font}>`,
		`<rect ${size} rx="8" fill="#161a20"/>`,
		...parts,
		'</svg>\n',
	].join('\n');
}

const terminal = openTerminal(undefined, ['--demo', '--compare', 'silence-trigger=0.3'], {
	columns,
	rows,
	env: {LC_ALL: 'C.UTF-8'},
});
try {
	await terminal.shows(/Press the left/i);
	await sleep(100);
	fs.writeFileSync(projectPath('docs/console.svg'), toSvg(terminal.screen('-e')));
} finally {
	terminal.hangUp();
}
