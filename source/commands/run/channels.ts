import {formatLimits, type ChannelChoice} from '../../audio/convert.js';
import {UsageError} from '../../common/errors.js';
import {printable} from '../../text/printable.js';
import {numberWithin} from '../arguments.js';

/** With `labels`, each channel is an input of its own. */
export type Channels = {channel: ChannelChoice; labels?: string[]};

export const maxInputs = 8;

const limits = {min: 1, max: formatLimits.maxChannels, isInteger: true} as const;

/** Reads each `--channel`. With no label, the last one counts, as for any other flag. */
export function channelsFrom(typed: readonly string[] = []): Channels {
	const given = typed.map(text => {
		const [, label, number = text] = /^(.*)=([^=]*)$/s.exec(text) ?? [];
		return {
			label: label === undefined ? label : printable(label).trim(),
			channel: numberWithin('--channel', number, limits),
		};
	});
	if (given.every(({label}) => label === undefined)) return {channel: given.at(-1)?.channel};
	const labels = given.flatMap(({label}) => label || []);
	if (labels.length < given.length)
		throw new UsageError('Give every channel a label, as in --channel Host=1 --channel Guest=2.');
	if (given.length > maxInputs) throw new UsageError(`At most ${maxInputs} inputs fit in one session.`);
	const channel = given.map(each => each.channel);
	const twice = channel.find((number, index) => channel.indexOf(number) < index);
	if (twice) throw new UsageError(`Channel ${twice} is given twice. Give each input its own.`);
	return {channel, labels};
}
