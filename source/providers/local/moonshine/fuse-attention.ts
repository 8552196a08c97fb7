// The published graphs spell each attention out in some fifty small steps, whose overhead is a good part of a reading.
// These edits give the same results in fewer. An export in another form has other names, and is left as it is.
import {dropUnused, makeNode, runtimeNode, type Graph, type Node} from '../onnx/format.js';

// Both sizes of Moonshine have these.
const heads = 8;
const rotatedSize = 32;

const outputOf = ({outputs}: Node) => outputs[0] ?? '';

/** Rewrites the nodes of a graph in the known form, and gives it the tables that `rotated` needs. */
function rewrite(graph: Graph, root: string, replacementOf: (node: Node) => Node[] | undefined): void {
	const angles = `${root}/rotary_emb/Transpose_output_0`;
	const made = new Set(graph.nodes.map(outputOf));
	if (!made.has(angles) || !made.has(`${root}/layers.0/self_attn/dense/MatMul_output_0`)) return;
	const tables = [
		makeNode('Constant', [], ['rotary/zero'], {value_ints: [0]}),
		makeNode('Squeeze', [angles, 'rotary/zero'], ['rotary/angles']),
		makeNode('Cos', ['rotary/angles'], ['rotary/cos']),
		makeNode('Sin', ['rotary/angles'], ['rotary/sin']),
	];
	graph.nodes = graph.nodes.flatMap(node =>
		outputOf(node) === angles ? [node, ...tables] : (replacementOf(node) ?? node),
	);
	dropUnused(graph);
}

const rotated = (input: string, output: string) =>
	runtimeNode('RotaryEmbedding', [input, 'rotary/zero', 'rotary/cos', 'rotary/sin'], [output], {
		interleaved: 1,
		num_heads: heads,
		rotary_embedding_dim: rotatedSize,
	});

export function fuseEncoder(graph: Graph): void {
	rewrite(graph, '', node => {
		const layer = /^(.*\/self_attn\/)Reshape_5_output_0$/.exec(outputOf(node))?.[1];
		if (!layer) return undefined;
		const [queries = '', keys = '', values = ''] = ['q', 'k', 'v'].map(part => `${layer}${part}_proj/MatMul_output_0`);
		return [
			...[queries, keys].map(name => rotated(name, `${name}/turned`)),
			runtimeNode('MultiHeadAttention', [`${queries}/turned`, `${keys}/turned`, values], node.outputs, {
				num_heads: heads,
			}),
		];
	});
}

const isScale = (name: string) => /_attn\/Sqrt_[12]_output_0$/.test(name);

/** Word times need the decoder's attention itself, so only the steps around it are fused. */
export function fuseDecoder(branch: Graph): void {
	const root = '/model/decoder';
	const firstScale = branch.nodes.map(outputOf).find(isScale);
	rewrite(branch, root, node => {
		const [output, [input = '']] = [outputOf(node), node.inputs];
		const reshaped = (shape: number[]) => [
			makeNode('Constant', [], [`${output}/shape`], {value_ints: shape}),
			makeNode('Reshape', [input, `${output}/shape`], [output]),
		];
		if (node.op === 'Reshape' && input.endsWith('_proj/MatMul_output_0')) return reshaped([0, 0, heads, -1]);
		if (node.op === 'Reshape' && input.includes('_attn/Transpose')) return reshaped([0, 0, -1]);
		// Each attention works out the same scale twice.
		if (isScale(output) && firstScale && output !== firstScale) return [makeNode('Identity', [firstScale], [output])];
		// The step that puts the turned part of the queries or keys back with the rest.
		const [, layer, isKeys] = /^(.*\/self_attn\/)Add(_1)?_output_0$/.exec(input) ?? [];
		if (node.op !== 'Concat' || !layer) return undefined;
		return [rotated(`${layer}Transpose${isKeys ? '' : '_2'}_output_0`, output)];
	});
}
