// Just enough of the ONNX file format to add, drop and replace parts of a model. The numbers are from onnx.proto.
import {bytesIn, encode, field, fieldsOf, messageIn, numbersIn, stringsIn, without, type Field} from './wire.js';

export const inModel = {graph: 7, metadata: 14};
export const inGraph = {node: 1, name: 2, weight: 5, input: 11, output: 12, valueInfo: 13};
const inNode = {input: 1, output: 2, name: 3, op: 4, attribute: 5, domain: 7};
const inAttribute = {name: 1, integer: 3, text: 4, graph: 6, integers: 8, type: 20};
const inTensor = {dimension: 1, type: 2, floats: 4, int32s: 5, name: 8, bytes: 9};
const inValue = {name: 1, type: 2};
const inType = {tensor: 1, elementType: 1, shape: 2, dimension: 1, size: 1};
const inEntry = {key: 1, value: 2};
const attributeTypes = {integer: 2, text: 3, graph: 5, integers: 7};

export const types = {float: 1, uint8: 2, int8: 3, int64: 7};

/** `branches` are the graphs of an `If`, by the name of their attribute. */
export type Node = {
	op: string;
	name?: string;
	domain?: string;
	inputs: string[];
	outputs: string[];
	attributes: Uint8Array[];
	branches?: Map<string, Graph>;
};

export type Weight = {name: string; type: number; shape: number[]; fields: Field[]};

/** An input or output. A size that varies is undefined. `bytes` are what is written. */
export type Value = {name: string; shape: Array<number | undefined>; bytes: Uint8Array};

/** `rest` is whatever else the file had, such as the types that it notes for its values. */
export type Graph = {nodes: Node[]; weights: Weight[]; inputs: Value[]; outputs: Value[]; rest: Field[]};

export function readValue(bytes: Uint8Array): Value {
	const fields = fieldsOf(bytes);
	const shape = messageIn(messageIn(messageIn(fields, inValue.type), inType.tensor), inType.shape);
	const sizes = bytesIn(shape, inType.dimension).map(dimension => numbersIn(fieldsOf(dimension), inType.size)[0]);
	return {name: stringsIn(fields, inValue.name)[0] ?? '', shape: sizes, bytes};
}

export function readMetadataEntry(bytes: Uint8Array): [string, string] {
	const fields = fieldsOf(bytes);
	return [stringsIn(fields, inEntry.key)[0] ?? '', stringsIn(fields, inEntry.value)[0] ?? ''];
}

function readWeight(bytes: Uint8Array): Weight {
	const fields = fieldsOf(bytes);
	const [[name = ''], [type = 0]] = [stringsIn(fields, inTensor.name), numbersIn(fields, inTensor.type)];
	return {name, type, shape: numbersIn(fields, inTensor.dimension), fields};
}

function readNode(bytes: Uint8Array): Node {
	const fields = fieldsOf(bytes);
	const node: Node = {
		op: stringsIn(fields, inNode.op)[0] ?? '',
		name: stringsIn(fields, inNode.name)[0],
		domain: stringsIn(fields, inNode.domain)[0],
		inputs: stringsIn(fields, inNode.input),
		outputs: stringsIn(fields, inNode.output),
		attributes: [],
	};
	for (const attribute of bytesIn(fields, inNode.attribute)) {
		const parts = fieldsOf(attribute);
		const [[name = ''], [graph]] = [stringsIn(parts, inAttribute.name), bytesIn(parts, inAttribute.graph)];
		if (graph) (node.branches ??= new Map<string, Graph>()).set(name, readGraph(graph));
		else node.attributes.push(attribute);
	}

	return node;
}

function readGraph(bytes: Uint8Array): Graph {
	const fields = fieldsOf(bytes);
	return {
		nodes: bytesIn(fields, inGraph.node).map(readNode),
		weights: bytesIn(fields, inGraph.weight).map(readWeight),
		inputs: bytesIn(fields, inGraph.input).map(readValue),
		outputs: bytesIn(fields, inGraph.output).map(readValue),
		rest: without(fields, inGraph.node, inGraph.name, inGraph.weight, inGraph.input, inGraph.output),
	};
}

const attributeOf = (name: string, kind: keyof typeof attributeTypes, values: Array<number | string | Uint8Array>) =>
	encode([
		field(inAttribute.name, name),
		...values.map(value => field(inAttribute[kind], value)),
		field(inAttribute.type, attributeTypes[kind]),
	]);

function writeNode({op, name: nodeName, domain, inputs, outputs, attributes, branches = new Map()}: Node): Uint8Array {
	const graphs = [...branches].map(([name, graph]) => attributeOf(name, 'graph', [writeGraph(graph, name)]));
	return encode([
		...inputs.map(name => field(inNode.input, name)),
		...outputs.map(name => field(inNode.output, name)),
		...(nodeName ? [field(inNode.name, nodeName)] : []),
		field(inNode.op, op),
		...[...attributes, ...graphs].map(bytes => field(inNode.attribute, bytes)),
		...(domain ? [field(inNode.domain, domain)] : []),
	]);
}

/** Every graph is given a name, since one that comes from an `.ort` file has none, and would not load. */
const writeGraph = ({nodes, weights, inputs, outputs, rest}: Graph, name: string): Uint8Array =>
	encode([
		...nodes.map(node => field(inGraph.node, writeNode(node))),
		field(inGraph.name, name),
		...weights.map(({fields}) => field(inGraph.weight, encode(fields))),
		...inputs.map(({bytes}) => field(inGraph.input, bytes)),
		...outputs.map(({bytes}) => field(inGraph.output, bytes)),
		...rest,
	]);

/** The metadata key that marks a model which livecap has edited, so that it is never edited twice. */
export const editedMark = 'livecap_edited';

/** Returns a copy of a model, with its graph as `edit` leaves it. */
export function editModel(model: Uint8Array, edit: (graph: Graph) => void): Uint8Array {
	const fields = fieldsOf(model);
	const graph = readGraph(bytesIn(fields, inModel.graph)[0] ?? new Uint8Array());
	edit(graph);
	const mark = encode([field(inEntry.key, editedMark), field(inEntry.value, '1')]);
	return encode([
		...without(fields, inModel.graph),
		field(inModel.graph, writeGraph(graph, 'main')),
		field(inModel.metadata, mark),
	]);
}

/** An attribute's value is a text, a whole number or a list of whole numbers. */
export function makeNode(
	op: string,
	inputs: string[],
	outputs: string[],
	attributes: Record<string, number | number[] | string> = {},
): Node {
	const encoded = Object.entries(attributes).map(([name, value]) =>
		attributeOf(
			name,
			Array.isArray(value) ? 'integers' : typeof value === 'string' ? 'text' : 'integer',
			[value].flat(),
		),
	);
	return {op, inputs, outputs, attributes: encoded};
}

/** An operator of ONNX Runtime's own, outside the standard. */
export const runtimeNode = (...details: Parameters<typeof makeNode>): Node => ({
	...makeNode(...details),
	domain: 'com.microsoft',
});

export const integersOf = ({attributes}: Node, name: string): number[] =>
	attributes
		.map(fieldsOf)
		.filter(fields => stringsIn(fields, inAttribute.name)[0] === name)
		.flatMap(fields => [...numbersIn(fields, inAttribute.integer), ...numbersIn(fields, inAttribute.integers)]);

export const makeWeight = (name: string, type: number, shape: number[], bytes: Uint8Array): Weight => ({
	name,
	type,
	shape,
	fields: [
		...shape.map(size => field(inTensor.dimension, size)),
		field(inTensor.type, type),
		field(inTensor.name, name),
		field(inTensor.bytes, bytes),
	],
});

/** The elements of a float or 8-bit weight, as little-endian bytes, in whichever form the file keeps them. */
export function bytesOf({fields, type}: Weight): Uint8Array {
	const [raw] = bytesIn(fields, inTensor.bytes);
	return (
		raw ??
		(type === types.float
			? Buffer.concat(bytesIn(fields, inTensor.floats))
			: Uint8Array.from(numbersIn(fields, inTensor.int32s)))
	);
}

/** An input or output of any shape. */
export function makeValue(name: string, type: number): Value {
	const tensor = encode([field(inType.elementType, type)]);
	return readValue(encode([field(inValue.name, name), field(inValue.type, encode([field(inType.tensor, tensor)]))]));
}

/** A graph, and every branch inside it. */
export const graphsIn = (graph: Graph): Graph[] => [
	graph,
	...graph.nodes.flatMap(({branches}) => [...(branches?.values() ?? [])].flatMap(graphsIn)),
];

/** Forgets the types that a graph notes for its values. An edit can make them wrong, and the runtime works them out anyway. */
export function dropNotedTypes(graph: Graph): void {
	for (const each of graphsIn(graph)) each.rest = without(each.rest, inGraph.valueInfo);
}

/** Drops the nodes and weights of a graph that none of its outputs needs. It relies on nodes being in order of use. */
export function dropUnused(graph: Graph): Set<string> {
	const needed = new Set([...graph.outputs, ...graph.inputs].map(({name}) => name));
	graph.nodes = graph.nodes
		.toReversed()
		.filter(({inputs, outputs, branches}) => {
			if (!outputs.some(name => needed.has(name))) return false;
			for (const name of inputs) needed.add(name);
			for (const branch of branches?.values() ?? []) for (const name of dropUnused(branch)) needed.add(name);
			return true;
		})
		.reverse();
	graph.weights = graph.weights.filter(({name}) => needed.has(name));
	return needed;
}
