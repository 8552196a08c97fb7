import type {Style} from './style.js';

// Light ones for a dark page, then dark ones for a light page, then darker still for a green screen.
const candidates = [
	...['#7fdcff', '#ff9fd0', '#8df0a0', '#ffab70', '#c9b3ff', '#5ff0dc'],
	...['#0b57a4', '#a3155f', '#17662a', '#8a4300', '#5b2fb5', '#005f5c'],
	...['#00104d', '#4d0021', '#2b0052', '#3d1c00'],
];

const minContrast = 4.5;
const minDistance = 80;

const channelsOf = (color: string) => [1, 3, 5].map(at => Number.parseInt(color.slice(at, at + 2), 16));

/** As WCAG defines it. */
function luminanceOf(color: string): number {
	const [red = 0, green = 0, blue = 0] = channelsOf(color)
		.map(channel => channel / 255)
		.map(share => (share <= 0.04045 ? share / 12.92 : ((share + 0.055) / 1.055) ** 2.4));
	return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
}

function contrastOf(one: string, other: string): number {
	const lights = [one, other].map(color => luminanceOf(color) + 0.05);
	return Math.max(...lights) / Math.min(...lights);
}

const distanceOf = (one: string, other: string) =>
	Math.hypot(...channelsOf(one).map((channel, index) => channel - (channelsOf(other)[index] ?? 0)));

/** The speakers' colours: readable on the page's background, and unlike the colour of unsettled words. */
export function speakerColors({backgroundColor, partialColor, textColor}: Style): string[] {
	const fitting = candidates.filter(
		color => contrastOf(color, backgroundColor) >= minContrast && distanceOf(color, partialColor) >= minDistance,
	);
	return fitting.length > 0 ? fitting.slice(0, 6) : [textColor];
}
