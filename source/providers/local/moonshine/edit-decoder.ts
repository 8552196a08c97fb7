// Makes four changes to the published decoder, besides fusing its steps, and none to its weights' values.
// 1. It expands 8-bit weights to floats, its embedding at least, and multiplies by those for every token. Doing every
//    product in 8 bits makes Tiny a third quicker and Base ten times, with the same word errors.
// 2. It transposes and scales all of the audio's attention keys for every token. Scaling the token's query instead
//    gives the same product, and lets the runtime skip the transpose.
// 3. It gains an output, `alignment`, that shows where in the audio each token was heard. Word times come from that.
// 4. It gains an optional input, `first_scored`. Tokens before that one are already decided, and get no logits.
import type {Heads} from '../loop/position.js';
import {makeWeightsSigned, multiplyInEightBits} from '../onnx/eight-bit.js';
import {
	dropNotedTypes,
	editModel,
	makeNode,
	makeValue,
	makeWeight,
	types,
	type Graph,
	type Node,
} from '../onnx/format.js';
import {fuseDecoder} from './fuse-attention.js';

const embedding = 'model.decoder.embed_tokens.weight';
const attentionName = (layer: number) => `/model/decoder/layers.${layer}/encoder_attn/Softmax_output_0`;

const unknownForm = () => new Error('its graph is not in the form that its publisher exports');

/** For a model, such as Tiny, that keeps a transposed 8-bit embedding and expands it. */
const eightBitLogits = (hidden: string) => [
	makeNode('DynamicQuantizeLinear', [hidden], ['head/input', 'head/input_scale', 'head/input_zero']),
	makeNode(
		'MatMulInteger',
		['head/input', `${embedding}_transposed_quantized`, 'head/input_zero', `${embedding}_merged_0_zero_point`],
		['head/product'],
	),
	makeNode('Cast', ['head/product'], ['head/floats'], {to: types.float}),
	makeNode('Mul', ['head/input_scale', `${embedding}_merged_0_scale`], ['head/scale']),
	makeNode('Mul', ['head/floats', 'head/scale'], ['logits']),
];

function withLaterLogits(nodes: Node[], hasEightBitEmbedding: boolean): Node[] {
	const logits = nodes.find(({outputs}) => outputs[0] === 'logits');
	if (!logits?.op.endsWith('MatMul')) throw unknownForm();
	const [hidden = '', ...weights] = logits.inputs;
	const replacement = [
		makeNode('Constant', [], ['head/end'], {value_ints: [2 ** 31]}),
		makeNode('Constant', [], ['head/axis'], {value_ints: [1]}),
		makeNode('Slice', [hidden, 'first_scored', 'head/end', 'head/axis'], ['head/hidden']),
		...(hasEightBitEmbedding ? eightBitLogits('head/hidden') : [{...logits, inputs: ['head/hidden', ...weights]}]),
	];
	const isNowUnused = ({outputs}: Node) => hasEightBitEmbedding && outputs[0] === `${embedding}_transposed`;
	return nodes.flatMap(node => (node === logits ? replacement : isNowUnused(node) ? [] : node));
}

function withScaledQueries(nodes: Node[]): Node[] {
	const scalings = new Map(
		nodes.flatMap(node =>
			node.op === 'Mul' && node.outputs[0]?.endsWith('/encoder_attn/Mul_1_output_0') ? [[node.outputs[0], node]] : [],
		),
	);
	return nodes.flatMap(node => {
		const [query = '', scaledKeys = ''] = node.inputs;
		const [output = ''] = node.outputs;
		if (scalings.has(output)) return [];
		const [keys = '', scale] = scalings.get(scaledKeys)?.inputs ?? [];
		if (!scale) return node;
		if (node.op !== 'MatMul') throw unknownForm();
		return [
			makeNode('Mul', [query, scale], [`${output}/query`]),
			makeNode('MatMul', [`${output}/query`, keys], [output]),
		];
	});
}

/** Nodes that average attention into [1, tokens, frames]. With no heads known, it is all those of the later layers. */
function alignmentNodes(nodes: readonly Node[], timingHeads: Heads | undefined): Node[] {
	const made = new Set(nodes.flatMap(({outputs}) => outputs));
	let layerCount = 0;
	while (made.has(attentionName(layerCount))) layerCount++;
	if (layerCount <= Math.max(0, ...(timingHeads ?? []).map(([layer]) => layer))) throw unknownForm();
	const laterLayers = Array.from({length: layerCount}, (_, layer) => layer).slice(layerCount / 2);
	const picks = timingHeads
		? timingHeads.map(([layer, head]) => [
				makeNode('Constant', [], [`alignment/${layer}.${head}/index`], {value_int: head}),
				makeNode('Gather', [attentionName(layer), `alignment/${layer}.${head}/index`], [`alignment/${layer}.${head}`], {
					axis: 1,
				}),
			])
		: laterLayers.map(layer => [
				makeNode('ReduceMean', [attentionName(layer)], [`alignment/${layer}`], {axes: [1], keepdims: 0}),
			]);
	const picked = picks.flatMap(pick => pick.at(-1)?.outputs ?? []);
	return [...picks.flat(), makeNode('Mean', picked, ['alignment/mean'])];
}

function editGraph(graph: Graph, timingHeads: Heads | undefined): void {
	dropNotedTypes(graph);
	multiplyInEightBits(graph);
	makeWeightsSigned(graph);
	// The model is one `If` node. One of its branches starts a reading, and the other adds a token.
	const choice = graph.nodes.find(({op}) => op === 'If');
	if (!choice?.branches) throw unknownForm();
	for (const branch of choice.branches.values()) {
		const isEightBit = branch.nodes.some(
			({op, outputs}) => op === 'DequantizeLinear' && outputs[0] === `${embedding}_transposed`,
		);
		branch.nodes = withScaledQueries(withLaterLogits(branch.nodes, isEightBit));
		branch.nodes.push(...alignmentNodes(branch.nodes, timingHeads));
		branch.outputs.push(makeValue('alignment/mean', types.float));
		fuseDecoder(branch);
	}

	choice.outputs.push('alignment');
	graph.outputs.push(makeValue('alignment', types.float));
	// An input that has a weight of its name is optional, so sherpa-onnx can still run this file.
	graph.inputs.push(makeValue('first_scored', types.int64));
	graph.weights.push(makeWeight('first_scored', types.int64, [1], Buffer.alloc(8)));
}

export const editDecoder = (decoder: Uint8Array, timingHeads: Heads | undefined): Uint8Array =>
	editModel(decoder, graph => editGraph(graph, timingHeads));
