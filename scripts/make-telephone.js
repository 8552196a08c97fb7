// Writes assets/telephone.json: the directions that a telephone line adds to every voiceprint, whoever speaks.
import fs from 'node:fs';
import {round} from '../dist/common/numbers.js';
import {plus, printSize, unit, without} from '../dist/speakers/voiceprint.js';
import {openPrinter} from '../dist/stage-models/campplus/printer.js';
import {projectPath, sharedPath} from '../test/support/needs.js';
import {readersOf, speechOf} from '../test/support/recordings.js';
import {throughBand} from '../test/support/rooms.js';
import {rate} from '../test/support/speech.js';

const bandsHz = [
	[300, 3400],
	[0, 3900],
];

const printOf = openPrinter(sharedPath('models/campplus/campplus.onnx'));
const clips = [...readersOf().values()].flatMap(own => own.filter(({seconds}) => seconds > 3).slice(0, 4));
const excerpts = await Promise.all(clips.map(async clip => (await speechOf(clip)).subarray(0.5 * rate, 2.5 * rate)));
const directions = [];
for (const band of bandsHz) {
	const total = excerpts.reduce(
		(sum, excerpt) => plus(sum, printOf(throughBand(excerpt, band)), 1),
		new Float32Array(printSize),
	);
	directions.push(without(unit(total), directions));
}

fs.writeFileSync(
	projectPath('assets/telephone.json'),
	`${JSON.stringify(directions.map(each => [...each].map(value => round(value, 4))))}\n`,
);
