// A convolution along time is one product, once the frames under each of its steps are laid side by side. The runtime
// does that product in 8 bits about three times as fast as the convolution in floats.
import {bytesOf, integersOf, makeNode, makeWeight, runtimeNode, type Graph, type Node, type Weight} from './format.js';

/** A stored weight, and the names of the two numbers that give its values. */
export type EightBit = {stored: Weight; scale: string; zeroPoint: string};

/** From [output, input, tap] to a matrix with a row for each tap and input, and a column for each output. */
function byTaps(weight: Weight): Weight {
	const [outputs = 0, inputs = 0, taps = 0] = weight.shape;
	const from = bytesOf(weight);
	const to = new Uint8Array(from.length);
	for (let output = 0, index = 0; output < outputs; output++)
		for (let input = 0; input < inputs; input++)
			for (let tap = 0; tap < taps; tap++) to[(tap * inputs + input) * outputs + output] = from[index++] as number;
	return makeWeight(`${weight.name}/by_taps`, weight.type, [taps * inputs, outputs], to);
}

export const isPlainConvolution = (node: Node, {stored: {shape}}: EightBit): boolean =>
	node.op === 'Conv' &&
	node.inputs.length === 3 &&
	shape.length === 3 &&
	integersOf(node, 'pads').every(size => size === 0) &&
	[...integersOf(node, 'dilations'), ...integersOf(node, 'group')].every(size => size === 1);

export function convolutionAsProduct(node: Node, {stored, scale, zeroPoint}: EightBit, graph: Graph): Node[] {
	const matrix = byTaps(stored);
	graph.weights.push(matrix);
	const [[signal = '', , bias = ''], [output = '']] = [node.inputs, node.outputs];
	const [[, inputs = 0, taps = 0], [stride = 1]] = [stored.shape, integersOf(node, 'strides')];
	const at = (part: string) => `${output}/${part}`;
	const constants = {
		zero: {value_int: 0},
		stride: {value_int: stride},
		time: {value_int: 2},
		overhang: {value_int: taps - 1},
		last: {value_ints: [1]},
		taps: {value_ints: Array.from({length: taps}, (_, tap) => tap)},
		shape: {value_ints: [1, -1, taps * inputs]},
	};
	return [
		...Object.entries(constants).map(([name, value]) => makeNode('Constant', [], [at(name)], value)),
		makeNode('Shape', [signal], [at('sizes')]),
		makeNode('Gather', [at('sizes'), at('time')], [at('count')]),
		makeNode('Sub', [at('count'), at('overhang')], [at('limit')]),
		makeNode('Range', [at('zero'), at('limit'), at('stride')], [at('starts')]),
		makeNode('Unsqueeze', [at('starts'), at('last')], [at('column')]),
		makeNode('Add', [at('column'), at('taps')], [at('places')]),
		makeNode('Transpose', [signal], [at('frames')], {perm: [0, 2, 1]}),
		makeNode('Gather', [at('frames'), at('places')], [at('steps')], {axis: 1}),
		makeNode('Reshape', [at('steps'), at('shape')], [at('rows')]),
		// Each step is brought to full scale first, or a loud sound would leave a soft one only a bit or two.
		makeNode('Abs', [at('frames')], [at('levels')]),
		makeNode('ReduceMax', [at('levels')], [at('frame_peaks')], {axes: [2], keepdims: 0}),
		makeNode('Gather', [at('frame_peaks'), at('places')], [at('tap_peaks')], {axis: 1}),
		makeNode('ReduceMax', [at('tap_peaks')], [at('row_peaks')], {axes: [2]}),
		// Any small number would do here, to keep silence from being divided by zero.
		makeNode('Add', [at('row_peaks'), scale], [at('peaks')]),
		makeNode('Div', [at('rows'), at('peaks')], [at('scaled')]),
		runtimeNode('DynamicQuantizeMatMul', [at('scaled'), matrix.name, scale, zeroPoint], [at('scaled_product')]),
		makeNode('Mul', [at('scaled_product'), at('peaks')], [at('unbiased')]),
		makeNode('Add', [at('unbiased'), bias], [at('product')]),
		makeNode('Transpose', [at('product')], [output], {perm: [0, 2, 1]}),
	];
}
