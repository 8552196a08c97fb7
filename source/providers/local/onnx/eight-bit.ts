// Some published models store 8-bit weights but expand them to floats before each use, which takes ten times as long
// as the product itself. These edits multiply by the stored weights directly. The weights keep their values.
import {convolutionAsProduct, isPlainConvolution, type EightBit} from './convolution.js';
import {
	bytesOf,
	dropUnused,
	graphsIn,
	makeNode,
	makeWeight,
	runtimeNode,
	types,
	type Graph,
	type Node,
	type Weight,
} from './format.js';

/** A weight that the graph works out as `Cast(stored) * scale + offset`. */
type Expanded = EightBit & {offset: string};

// The offset is a float, so it is a whole number of scales only to within rounding.
const maxZeroPointError = 0.01;

const floatOf = (weight: Weight) => Buffer.from(bytesOf(weight)).readFloatLE(0);

const isScalar = (weight: Weight | undefined): weight is Weight =>
	weight?.type === types.float && weight.shape.every(size => size === 1);

/** Finds the expanded weights by the name of their floats, and gives each a zero point. */
function findExpanded(graph: Graph): Map<string, Expanded> {
	const weights = new Map(graph.weights.map(weight => [weight.name, weight]));
	const makers = new Map(graph.nodes.map(node => [node.outputs[0], node]));
	const found = new Map<string, Expanded>();
	for (const add of graph.nodes.filter(({op}) => op === 'Add')) {
		const multiply = makers.get(add.inputs[0]);
		const cast = multiply?.op === 'Mul' ? makers.get(multiply.inputs[0]) : undefined;
		const stored = cast?.op === 'Cast' ? weights.get(cast.inputs[0] ?? '') : undefined;
		const [scale, offset] = [multiply, add].map(node => weights.get(node?.inputs[1] ?? ''));
		if (stored?.type !== types.int8 || !isScalar(scale) || !isScalar(offset)) continue;
		const zero = -floatOf(offset) / floatOf(scale);
		const whole = Int8Array.of(Math.round(zero));
		if (!(Math.abs(zero - (whole[0] ?? 0)) < maxZeroPointError)) continue;
		const zeroPoint = `${stored.name}/zero_point`;
		graph.weights.push(makeWeight(zeroPoint, types.int8, [1], new Uint8Array(whole.buffer)));
		found.set(add.outputs[0] ?? '', {stored, scale: scale.name, offset: offset.name, zeroPoint});
	}

	return found;
}

function transposed(weight: Weight): Weight {
	const [rows = 0, columns = 0] = weight.shape;
	const from = bytesOf(weight);
	const to = new Uint8Array(from.length);
	for (let row = 0; row < rows; row++)
		for (let column = 0; column < columns; column++) to[column * rows + row] = from[row * columns + column] as number;
	return makeWeight(`${weight.name}/transposed`, weight.type, [columns, rows], to);
}

/** Looks up only the rows that are wanted, and expands those. */
function gatherThenExpand(
	{inputs: [, indexes = ''], outputs: [output = ''], attributes}: Node,
	weight: Expanded,
): Node[] {
	const [rows, floats, scaled] = [`${output}/rows`, `${output}/floats`, `${output}/scaled`];
	return [
		{op: 'Gather', inputs: [weight.stored.name, indexes], outputs: [rows], attributes},
		makeNode('Cast', [rows], [floats], {to: types.float}),
		makeNode('Mul', [floats, weight.scale], [scaled]),
		makeNode('Add', [scaled, weight.offset], [output]),
	];
}

/** Unsigned weights and their zero points all move down by 128, which the runtime has quicker code for. */
export function makeWeightsSigned(main: Graph): void {
	for (const graph of graphsIn(main))
		graph.weights = graph.weights.map(weight => {
			if (weight.type !== types.uint8) return weight;
			const bytes = bytesOf(weight).map(value => value - 128);
			return makeWeight(weight.name, types.int8, weight.shape, bytes);
		});
}

/** A model that has no such weights is left as it is. `convolutions` names the outputs of those to be done so too. */
export function multiplyInEightBits(main: Graph, convolutions: readonly string[] = []): void {
	const expanded = findExpanded(main);
	if (expanded.size === 0) return;

	function rewritten(node: Node): Node[] {
		const [first, second] = node.inputs.map(name => expanded.get(name));
		if (node.op === 'Gather' && first) return gatherThenExpand(node, first);
		if (node.op === 'Transpose' && first?.stored.shape.length === 2) {
			const name = `${first.stored.name}/transposed`;
			const stored = main.weights.find(weight => weight.name === name) ?? transposed(first.stored);
			if (!main.weights.includes(stored)) main.weights.push(stored);
			expanded.set(node.outputs[0] ?? '', {...first, stored});
		}

		if (second && convolutions.includes(node.outputs[0] ?? '') && isPlainConvolution(node, second))
			return convolutionAsProduct(node, second, main);
		if (node.op !== 'MatMul' || second?.stored.shape.length !== 2) return [node];
		const inputs = [node.inputs[0] ?? '', second.stored.name, second.scale, second.zeroPoint];
		return [runtimeNode('DynamicQuantizeMatMul', inputs, node.outputs)];
	}

	for (const graph of graphsIn(main)) graph.nodes = graph.nodes.flatMap(rewritten);
	dropUnused(main);
}
