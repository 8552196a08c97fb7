// The few calls of ONNX Runtime's C API that livecap's own loops need, on the copy of the library that sherpa-onnx ships.
import fs from 'node:fs';
import {createRequire} from 'node:module';
import path from 'node:path';
import koffi from 'koffi';

type Pointer = bigint;
type Elements = Float32Array | BigInt64Array | Uint8Array;

/** Native memory, which stays until `Runtime.release`. `elements` keeps the buffer behind an input from collection. */
export type Tensor = {pointer: Pointer; elements?: Elements};

export type Model = {run(inputs: Record<string, Tensor>, outputNames: string[]): Tensor[]; release(): void};

const apiVersion = 17;

// Each function's place in the API's table, and its arguments. The table only ever grows at its end.
const pointer = 'void *';
const out = '_Out_ void **';
const signatures = {
	createEnv: [3, `int, str, ${out}`],
	disableTelemetry: [6, pointer],
	createSessionFromArray: [8, `${pointer}, ${pointer}, size_t, ${pointer}, ${out}`],
	run: [9, `${pointer}, ${pointer}, str *, void **, size_t, str *, size_t, _Inout_ void **`],
	createSessionOptions: [10, out],
	// The path is a wide string on Windows.
	saveModelTo: [11, `${pointer}, ${process.platform === 'win32' ? 'str16' : 'str'}`],
	disableMemoryPattern: [17, pointer],
	setOptimizationLevel: [23, `${pointer}, int`],
	setThreads: [24, `${pointer}, int`],
	createTensor: [49, `${pointer}, ${pointer}, size_t, int64_t *, size_t, int, ${out}`],
	getElements: [51, `${pointer}, ${out}`],
	getElementCount: [64, `${pointer}, _Out_ size_t *`],
	getShapeInfo: [65, `${pointer}, ${out}`],
	createMemoryInfo: [69, `int, int, ${out}`],
	addOption: [130, `${pointer}, str, str`],
} as const;
const places = {getErrorMessage: 2, releaseModel: 95, releaseTensor: 96, releaseShapeInfo: 99};

const logOnlyFatal = 4;
const elementType = (elements: Elements) =>
	elements instanceof Float32Array ? 1 : elements instanceof BigInt64Array ? 7 : 9;

function libraryPath(): string {
	const platform = process.platform === 'win32' ? 'win' : process.platform;
	const fromSherpa = createRequire(createRequire(import.meta.url).resolve('sherpa-onnx-node'));
	const folder = path.dirname(fromSherpa.resolve(`sherpa-onnx-${platform}-${process.arch}/package.json`));
	return path.join(folder, `${platform === 'win' ? '' : 'lib'}onnxruntime${koffi.extension}`);
}

type Native<Result> = (...values: unknown[]) => Result;

export class Runtime {
	// This reference must be kept. If it is garbage collected, the library unloads and the next call crashes.
	readonly #library = koffi.load(libraryPath());
	readonly #table: Pointer;
	readonly #calls: Record<keyof typeof signatures, Native<Pointer | null>>;
	readonly #errorMessage: Native<string>;
	readonly #releaseModel: Native<void>;
	readonly #releaseTensor: Native<void>;
	readonly #releaseShapeInfo: Native<void>;
	readonly #environment: Pointer;
	readonly #memory: Pointer;

	constructor() {
		const base = this.#library.func('void *OrtGetApiBase()')() as Pointer;
		this.#table = bind<Pointer>(base, 0, pointer, 'uint32_t')(apiVersion);
		const calls = Object.entries(signatures).map(([name, [place, types]]) => [
			name,
			bind(this.#table, place, pointer, types),
		]);
		this.#calls = Object.fromEntries(calls) as Record<keyof typeof signatures, Native<Pointer | null>>;
		this.#errorMessage = bind(this.#table, places.getErrorMessage, 'str', pointer);
		this.#releaseModel = bind(this.#table, places.releaseModel, 'void', pointer);
		this.#releaseTensor = bind(this.#table, places.releaseTensor, 'void', pointer);
		this.#releaseShapeInfo = bind(this.#table, places.releaseShapeInfo, 'void', pointer);
		this.#environment = this.#get('createEnv', logOnlyFatal, 'livecap');
		this.#call('disableTelemetry', this.#environment);
		this.#memory = this.#get('createMemoryInfo', 0, 0);
	}

	/** Loads a model from bytes, since a path would have to be a wide string on Windows. */
	load(bytes: Uint8Array, threads: number): Model {
		const options = this.#get('createSessionOptions');
		this.#call('setThreads', options, threads);
		// With memory patterns on, the runtime would keep an allocation plan for every length of window that it meets.
		this.#call('disableMemoryPattern', options);
		// Or one model's idle threads would keep the cores busy while the next model runs.
		this.#call('addOption', options, 'session.force_spinning_stop', '1');
		const session = this.#get('createSessionFromArray', this.#environment, bytes, bytes.length, options);
		return {
			run: (inputs, outputNames) => {
				const names = Object.keys(inputs);
				const values = Object.values(inputs).map(tensor => tensor.pointer);
				const outputs = outputNames.map((): Pointer | null => null);
				this.#call('run', session, null, names, values, names.length, outputNames, outputs.length, outputs);
				return outputs.map(output => ({pointer: output as Pointer}));
			},
			release: () => this.#releaseModel(session),
		};
	}

	/** Turns a model in the runtime's own `.ort` format back into ONNX. The runtime can only write that to a file. */
	asOnnx(bytes: Buffer, scratchFile: string): Buffer {
		const options = this.#get('createSessionOptions');
		this.#call('setThreads', options, 1);
		this.#call('setOptimizationLevel', options, 0);
		this.#call('saveModelTo', options, scratchFile);
		this.#call('addOption', options, 'session.save_model_format', 'ONNX');
		this.#releaseModel(this.#get('createSessionFromArray', this.#environment, bytes, bytes.length, options));
		return fs.readFileSync(scratchFile);
	}

	tensor(elements: Elements, shape: number[]): Tensor {
		// V8 can move a small typed array until its `buffer` is read. Reading it here gives native code a fixed address.
		const bytes = Buffer.from(elements.buffer, elements.byteOffset, elements.byteLength);
		const type = elementType(elements);
		return {pointer: this.#get('createTensor', this.#memory, bytes, bytes.length, shape, shape.length, type), elements};
	}

	/** Returns a view of the tensor's memory, not a copy, so it must not be read after the tensor is released. */
	floats(tensor: Tensor): Float32Array {
		const info = this.#get('getShapeInfo', tensor.pointer);
		const count = Number(this.#get('getElementCount', info));
		this.#releaseShapeInfo(info);
		return new Float32Array(koffi.view(this.#get('getElements', tensor.pointer), 4 * count));
	}

	release(tensors: Iterable<Tensor>): void {
		for (const tensor of tensors) this.#releaseTensor(tensor.pointer);
	}

	#call(name: keyof typeof signatures, ...values: unknown[]): void {
		const status = this.#calls[name](...values);
		if (status) throw new Error(this.#errorMessage(status));
	}

	/** Calls a C function that gives its result through its last argument, and returns that result. */
	#get(name: keyof typeof signatures, ...values: unknown[]): Pointer {
		const result: [Pointer | null] = [null];
		this.#call(name, ...values, result);
		return result[0] as Pointer;
	}
}

let boundCount = 0;

function bind<Result>(table: Pointer, place: number, result: string, types: string): Native<Result> {
	const address = koffi.decode(table, place * koffi.sizeof(pointer), pointer) as Pointer;
	// koffi refuses a name that it has been given before, as it would be by a second runtime in one process.
	const name = `bound${boundCount++}`;
	return koffi.decode(address, koffi.proto(`${result} ${name}(${types})`)) as Native<Result>;
}
