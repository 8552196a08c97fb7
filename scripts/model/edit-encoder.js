// Makes the published encoder about a sixth quicker, by putting two of its parts in the form that ONNX Runtime has
// faster code for. The weights keep their values.
import {BinaryReader} from '@bufbuild/protobuf/wire';
import {
	attribute,
	editField,
	graph,
	makeNode,
	makeTensor,
	model,
	node,
	strings,
	tensor,
	types,
	valuesOf,
} from './onnx.js';

/** A convolution along time becomes one over a picture that is one row high. */
function asImageConvolution(bytes) {
	if (strings(bytes, node.opType)[0] !== 'Conv') return [bytes];
	const [signal, weights, ...bias] = strings(bytes, node.input);
	const [output] = strings(bytes, node.output);
	const strides = valuesOf(bytes, node.attribute).find(each => strings(each, attribute.name)[0] === 'strides');
	const named = part => `${output}/${part}`;
	return [
		makeNode('Constant', [], [named('axis')], {value_ints: [2]}),
		makeNode('Unsqueeze', [signal, named('axis')], [named('signal')]),
		makeNode('Unsqueeze', [weights, named('axis')], [named('weights')]),
		makeNode('Conv', [named('signal'), named('weights'), ...bias], [named('image')], {
			strides: [1, ...valuesOf(strides, attribute.integers)],
		}),
		makeNode('Squeeze', [named('image'), named('axis')], [output]),
	];
}

/** Unsigned weights and their zero points all move down by 128, which leaves their differences as they were. */
function asSigned(bytes) {
	if (valuesOf(bytes, tensor.type)[0] !== types.uint8) return [bytes];
	const [unsigned = Uint8Array.of(new BinaryReader(valuesOf(bytes, tensor.int32)[0]).int32())] = valuesOf(
		bytes,
		tensor.bytes,
	);
	const signed = unsigned.map(value => value - 128);
	return [makeTensor(strings(bytes, tensor.name)[0], types.int8, valuesOf(bytes, tensor.dimension), signed)];
}

export const editEncoder = encoder =>
	editField(encoder, model.graph, main => {
		// The types that the graph notes for its values are wrong after these edits, and the runtime works them out anyway.
		const bare = editField(main, graph.valueInfo, () => []);
		return [editField(editField(bare, graph.initializer, asSigned), graph.node, asImageConvolution)];
	});
