// The published decoder expands its 8-bit embedding to 38 MB of floats and multiplies by that for every token.
// Doing this one product in 8 bits, like all its others, makes a decode a third quicker with the same word errors.
import {BinaryReader, BinaryWriter, WireType} from '@bufbuild/protobuf/wire';

// Field numbers from onnx.proto.
const model = {graph: 7};
const graph = {node: 1};
const node = {input: 1, output: 2, opType: 4, attribute: 5};
const attribute = {name: 1, integer: 3, graph: 6, type: 20};
const attributeTypeInteger = 2;
const tensorTypeFloat = 1;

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

function editBranchNode(bytes) {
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

const editPath = (message, [field, ...rest], edit) =>
	editField(message, field, rest.length === 0 ? edit : inner => [editPath(inner, rest, edit)]);

/** The model is one `If` node, whose two branches each end in the product. */
export const quantizeLogits = decoder =>
	editPath(decoder, [model.graph, graph.node, node.attribute, attribute.graph, graph.node], editBranchNode);
