// Windows names its "Stereo Mix" input in the language of the system, and gives no other sign of what it is.
const stereoMix = [
	'stereo[ -]?mi(x|ks|kser)',
	'mixage stereo',
	'mezcla estereo',
	'missaggio stereo',
	'(mixagem|mistura) estereo',
	'(miks|smesovac|mixaj) stereo',
	'stereo kar[ıi]s[ıi]m',
	'sztereo kevero',
	'стерео ?мік?шер|стерео ?микшер',
	'立[体體][声聲]混音',
	'ステレオ ?ミキサー',
	'스테레오 ?믹스',
];

const others = [
	'^monitor of ',
	'blackhole',
	'loopback',
	'soundflower',
	'wave ?out mix',
	'mixed output',
	'what u hear',
	'cable(-[a-d])? output',
	'voicemeeter.* out',
];

const pattern = new RegExp([...stereoMix, ...others].join('|'), 'iu');

const withoutAccents = (name: string) =>
	name
		.normalize('NFD')
		.replaceAll(/[\u0300-\u036F]/g, '')
		.normalize('NFC');

/** Whether an input with this name hears what the machine plays. */
export const isLoopbackName = (name: string): boolean => pattern.test(withoutAccents(name));
