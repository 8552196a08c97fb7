import fs from 'node:fs';
import {packagePath} from '../../common/paths.js';
import type {LoadRunner} from '../../models/model.js';
import {likeness, without} from '../../speakers/voiceprint.js';
import type {Listening} from '../specs.js';
import {inputSamples, openPrinter} from './printer.js';

const noiseLikeness = 0.4;

export const load: LoadRunner<Listening> = ({file}) => {
	const printOf = openPrinter(file);
	// The model gives any sound a likely-looking print. But those of applause, music and coughs are all near that of a hiss.
	const hiss = printOf(
		Float32Array.from({length: inputSamples}, (_, index) => ((43_758.5453 * Math.sin(index)) % 1) / 10),
	);
	// All voices on a telephone line share these, and would pass for one. `scripts/make-telephone.js` finds them.
	const stored = JSON.parse(fs.readFileSync(packagePath('assets/telephone.json'), 'utf8')) as number[][];
	const telephone = stored.map(direction => Float32Array.from(direction));
	return {
		loaded: undefined,
		collectEverySeconds: 16,
		answer(audio) {
			const print = printOf(audio);
			return likeness(print, hiss) < noiseLikeness ? without(print, telephone) : new Float32Array(0);
		},
	};
};
