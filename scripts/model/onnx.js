// Just enough of the ONNX file format to add, drop and replace parts of a model. The numbers are from onnx.proto.
import {BinaryReader, BinaryWriter, WireType} from '@bufbuild/protobuf/wire';

export const model = {graph: 7};
export const graph = {node: 1, initializer: 5, input: 11, output: 12, valueInfo: 13};
export const node = {input: 1, output: 2, opType: 4, attribute: 5};
export const attribute = {name: 1, integer: 3, graph: 6, integers: 8, type: 20};
export const tensor = {dimension: 1, type: 2, int32: 5, name: 8, bytes: 9};
export const types = {float: 1, uint8: 2, int8: 3, int64: 7};

const attributeTypes = {integer: 2, integers: 7};
const valueInfo = {name: 1, type: 2};
const typeInfo = {tensor: 1, elementType: 1};

/** A field of text, bytes or a whole number. Appended to a message, it joins the end of that field's list. */
export function field(number, value) {
	const writer = new BinaryWriter();
	if (typeof value === 'number') return writer.tag(number, WireType.Varint).int64(value).finish();
	return writer.tag(number, WireType.LengthDelimited).bytes(Buffer.from(value)).finish();
}

export const join = (...parts) => Buffer.concat(parts.flat());

/** Copies a message, replacing each occurrence of one field by the list that `edit` returns for it. */
export function editField(message, number, edit) {
	const reader = new BinaryReader(message);
	const writer = new BinaryWriter();
	while (reader.pos < reader.len) {
		const [found, type] = reader.tag();
		if (found === number) for (const bytes of edit(reader.bytes())) writer.tag(found, type).bytes(bytes);
		else writer.tag(found, type).raw(reader.skip(type));
	}

	return writer.finish();
}

/** Each occurrence of a field, as a number or as bytes. */
export function valuesOf(message, number) {
	const reader = new BinaryReader(message);
	const values = [];
	while (reader.pos < reader.len) {
		const [found, type] = reader.tag();
		if (found !== number) reader.skip(type);
		else values.push(type === WireType.Varint ? Number(reader.int64()) : reader.bytes());
	}

	return values;
}

export const strings = (message, number) => valuesOf(message, number).map(bytes => Buffer.from(bytes).toString());

/** An attribute's value is a whole number or a list of them. */
export function makeNode(opType, inputs, outputs, attributes = {}) {
	const encoded = Object.entries(attributes).map(([name, value]) => {
		const kind = Array.isArray(value) ? 'integers' : 'integer';
		const values = [value].flat().map(each => field(attribute[kind], each));
		return field(
			node.attribute,
			join(field(attribute.name, name), values, field(attribute.type, attributeTypes[kind])),
		);
	});
	const names = [...inputs.map(name => field(node.input, name)), ...outputs.map(name => field(node.output, name))];
	return join(names, field(node.opType, opType), encoded);
}

export const makeTensor = (name, type, dimensions, bytes) =>
	join(
		dimensions.map(size => field(tensor.dimension, size)),
		field(tensor.type, type),
		field(tensor.name, name),
		field(tensor.bytes, bytes),
	);

/** An input or output of a graph, of any shape. */
export const makeValueInfo = (name, type) =>
	join(field(valueInfo.name, name), field(valueInfo.type, field(typeInfo.tensor, field(typeInfo.elementType, type))));
