// Makes the published encoder quicker, by putting its parts in the form that ONNX Runtime has faster code for. The
// weights keep their values.
import {makeWeightsSigned, multiplyInEightBits} from '../onnx/eight-bit.js';
import {dropNotedTypes, editModel, integersOf, makeNode, type Node} from '../onnx/format.js';
import {fuseEncoder} from './fuse-attention.js';

/** A convolution along time becomes one over a picture that is one row high. */
function asImageConvolution(node: Node): Node[] {
	if (node.op !== 'Conv') return [node];
	const [signal = '', weights = '', ...bias] = node.inputs;
	const [output = ''] = node.outputs;
	const named = (part: string) => `${output}/${part}`;
	return [
		makeNode('Constant', [], [named('axis')], {value_ints: [2]}),
		makeNode('Unsqueeze', [signal, named('axis')], [named('signal')]),
		makeNode('Unsqueeze', [weights, named('axis')], [named('weights')]),
		makeNode('Conv', [named('signal'), named('weights'), ...bias], [named('image')], {
			strides: [1, ...integersOf(node, 'strides')],
		}),
		makeNode('Squeeze', [named('image'), named('axis')], [output]),
	];
}

export const editEncoder = (encoder: Uint8Array): Uint8Array =>
	editModel(encoder, graph => {
		dropNotedTypes(graph);
		// The other two cost little, and their inputs have too wide a range for 8 bits.
		multiplyInEightBits(graph, ['/conv2/Conv_output_0']);
		makeWeightsSigned(graph);
		fuseEncoder(graph);
		graph.nodes = graph.nodes.flatMap(asImageConvolution);
	});
