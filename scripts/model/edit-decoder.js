// Makes four changes to the published decoder, and none to its weights.
// 1. It expands its 8-bit embedding to 38 MB of floats and multiplies by that for every token. Doing this one product
//    in 8 bits, like all its others, makes a decode a third quicker with the same word errors.
// 2. It transposes and scales all of the audio's attention keys for every token. Scaling the token's query instead
//    gives the same product, and lets the runtime skip the transpose.
// 3. It gains an output, `alignment`, that shows where in the audio each token was heard. Word times come from that.
// 4. It gains an optional input, `first_scored`. Tokens before that one are already decided, and get no logits.
import {
	attribute,
	editField,
	field,
	graph,
	join,
	makeNode,
	makeTensor,
	makeValueInfo,
	model,
	node,
	strings,
	types,
} from './onnx.js';

// The cross-attention heads that follow the speech most closely, as [layer, head].
const timingHeads = [
	[4, 2],
	[3, 7],
	[4, 5],
	[3, 5],
	[4, 1],
	[5, 7],
];

const weights = 'model.decoder.embed_tokens.weight';

function withInt8Logits(bytes) {
	const [output] = strings(bytes, node.output);
	if (output === `${weights}_transposed`) return [];
	if (output !== 'logits') return [bytes];
	const [hidden] = strings(bytes, node.input);
	return [
		makeNode('Constant', [], ['head/end'], {value_ints: [2 ** 31]}),
		makeNode('Constant', [], ['head/axis'], {value_ints: [1]}),
		makeNode('Slice', [hidden, 'first_scored', 'head/end', 'head/axis'], ['head/hidden']),
		makeNode('DynamicQuantizeLinear', ['head/hidden'], ['head/input', 'head/input_scale', 'head/input_zero']),
		makeNode(
			'MatMulInteger',
			['head/input', `${weights}_transposed_quantized`, 'head/input_zero', `${weights}_merged_0_zero_point`],
			['head/product'],
		),
		makeNode('Cast', ['head/product'], ['head/floats'], {to: types.float}),
		makeNode('Mul', ['head/input_scale', `${weights}_merged_0_scale`], ['head/scale']),
		makeNode('Mul', ['head/floats', 'head/scale'], ['logits']),
	];
}

function withScaledQueries(branch) {
	let keys;
	let scale;
	return editField(branch, graph.node, bytes => {
		const [output] = strings(bytes, node.output);
		if (output.endsWith('/encoder_attn/Mul_1_output_0')) {
			[keys, scale] = strings(bytes, node.input);
			return [];
		}

		if (!output.endsWith('/encoder_attn/MatMul_output_0')) return [bytes];
		const [query] = strings(bytes, node.input);
		return [
			makeNode('Mul', [query, scale], [`${output}/query`]),
			makeNode('MatMul', [`${output}/query`, keys], [output]),
		];
	});
}

const floatOutput = name => field(graph.output, makeValueInfo(name, types.float));

/** Nodes that average the timing heads into [1, tokens, frames]. */
function alignmentNodes(output) {
	const picks = timingHeads.map(([layer, head]) => {
		const name = `alignment/${layer}.${head}`;
		const attention = `/model/decoder/layers.${layer}/encoder_attn/Softmax_output_0`;
		const index = makeNode('Constant', [], [`${name}/index`], {value_int: head});
		return {name, nodes: [index, makeNode('Gather', [attention, `${name}/index`], [name], {axis: 1})]};
	});
	return [
		...picks.flatMap(({nodes}) => nodes),
		makeNode(
			'Mean',
			picks.map(({name}) => name),
			[output],
		),
	];
}

const editBranch = branch =>
	join([
		withScaledQueries(editField(branch, graph.node, withInt8Logits)),
		...alignmentNodes('alignment/mean').map(bytes => field(graph.node, bytes)),
		floatOutput('alignment/mean'),
	]);

const editIf = bytes =>
	join([
		editField(bytes, node.attribute, inner => [editField(inner, attribute.graph, branch => [editBranch(branch)])]),
		field(node.output, 'alignment'),
	]);

// An input that has an initializer of its name is optional, so sherpa-onnx can still run this file.
const firstScored = [
	field(graph.input, makeValueInfo('first_scored', types.int64)),
	field(graph.initializer, makeTensor('first_scored', types.int64, [1], Buffer.alloc(8))),
];

/** The model is one `If` node. One of its branches starts a reading, and the other adds a token. */
export const editDecoder = decoder =>
	editField(decoder, model.graph, main => [
		join([editField(main, graph.node, bytes => [editIf(bytes)]), floatOutput('alignment'), ...firstScored]),
	]);
