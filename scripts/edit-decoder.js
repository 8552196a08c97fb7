// Makes three changes to the published decoder, and none to its weights.
// 1. It expands its 8-bit embedding to 38 MB of floats and multiplies by that for every token. Doing this one product
//    in 8 bits, like all its others, makes a decode a third quicker with the same word errors.
// 2. It turns and scales all of the audio's attention keys for every token. Scaling the token's query instead gives the
//    same product, and lets the runtime skip the turning.
// 3. It gains an output, `alignment`, that shows where in the audio each token was heard. Word times come from that.
import {BinaryReader, BinaryWriter, WireType} from '@bufbuild/protobuf/wire';

// Field numbers from onnx.proto.
const model = {graph: 7};
const graph = {node: 1, output: 12};
const valueInfo = {name: 1, type: 2};
const typeInfo = {tensor: 1, elementType: 1};
const node = {input: 1, output: 2, opType: 4, attribute: 5};
const attribute = {name: 1, integer: 3, graph: 6, type: 20};
const attributeTypeInteger = 2;
const tensorTypeFloat = 1;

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

/** Copies a message, replacing each occurrence of one field by the list that `edit` returns for it. */
function editField(message, field, edit) {
	const reader = new BinaryReader(message);
	const writer = new BinaryWriter();
	while (reader.pos < reader.len) {
		const [number, type] = reader.tag();
		if (number === field) for (const bytes of edit(reader.bytes())) writer.tag(number, type).bytes(bytes);
		else writer.tag(number, type).raw(reader.skip(type));
	}

	return writer.finish();
}

function strings(message, field) {
	const found = [];
	editField(message, field, bytes => {
		found.push(Buffer.from(bytes).toString());
		return [];
	});
	return found;
}

function makeNode(opType, inputs, outputs, integers = {}) {
	const writer = new BinaryWriter();
	for (const name of inputs) writer.tag(node.input, WireType.LengthDelimited).string(name);
	for (const name of outputs) writer.tag(node.output, WireType.LengthDelimited).string(name);
	writer.tag(node.opType, WireType.LengthDelimited).string(opType);
	for (const [name, value] of Object.entries(integers)) {
		writer.tag(node.attribute, WireType.LengthDelimited).fork();
		writer.tag(attribute.name, WireType.LengthDelimited).string(name);
		writer.tag(attribute.integer, WireType.Varint).int32(value);
		writer.tag(attribute.type, WireType.Varint).int32(attributeTypeInteger).join();
	}

	return writer.finish();
}

function withInt8Logits(bytes) {
	const [output] = strings(bytes, node.output);
	if (output === `${weights}_transposed`) return [];
	if (output !== 'logits') return [bytes];
	const [hidden] = strings(bytes, node.input);
	return [
		makeNode('DynamicQuantizeLinear', [hidden], ['head/input', 'head/input_scale', 'head/input_zero']),
		makeNode(
			'MatMulInteger',
			['head/input', `${weights}_transposed_quantized`, 'head/input_zero', `${weights}_merged_0_zero_point`],
			['head/product'],
		),
		makeNode('Cast', ['head/product'], ['head/floats'], {to: tensorTypeFloat}),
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

const field = (number, bytes) => new BinaryWriter().tag(number, WireType.LengthDelimited).bytes(bytes).finish();

function floatOutput(name) {
	const tensor = new BinaryWriter().tag(typeInfo.elementType, WireType.Varint).int32(tensorTypeFloat).finish();
	const type = field(valueInfo.type, field(typeInfo.tensor, tensor));
	return field(graph.output, Buffer.concat([field(valueInfo.name, Buffer.from(name)), type]));
}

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

// In protobuf, a field appended to a message is added to the end of that field's list.
const editBranch = branch =>
	Buffer.concat([
		withScaledQueries(editField(branch, graph.node, withInt8Logits)),
		...alignmentNodes('alignment/mean').map(bytes => field(graph.node, bytes)),
		floatOutput('alignment/mean'),
	]);

const editIf = bytes =>
	Buffer.concat([
		editField(bytes, node.attribute, inner => [editField(inner, attribute.graph, branch => [editBranch(branch)])]),
		field(node.output, Buffer.from('alignment')),
	]);

/** The model is one `If` node. One of its branches starts a reading, and the other adds a token. */
export const editDecoder = decoder =>
	editField(decoder, model.graph, main => [
		Buffer.concat([editField(main, graph.node, bytes => [editIf(bytes)]), floatOutput('alignment')]),
	]);
