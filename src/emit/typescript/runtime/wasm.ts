/**
 * How a generated module loads its WebAssembly and passes arrays to it. The generator never runs this file:
 * ../specialise.ts copies from it, comments included. A kernel loses the parameters and members that it has
 * no use for, such as `n` and `table`.
 *
 * A pool is an instance. Its memory holds the module's data, then any table or state, then arrays. It never
 * grows: that would detach its buffer, after which V8 checks every typed array in the program for detachment.
 * Arrays from `k_buffers` lie in a pool, and are used in place. Others are copied through the staging arrays.
 * The function for an entry point returns false if it leaves the work to JavaScript.
 */
export type WasmConstants = Readonly<{
  base64: string;
  binaryBytes: number;
  isFamily: boolean;
  isF64: boolean;
  isSynthesis: boolean;
  hasTable: boolean;
  /** The values that one transform reads and writes. A family multiplies them by n. */
  inputs: number;
  outputs: number;
  inBytes: number;
  outBytes: number;
  rows: number;
  columns: number;
  /** A pool holds a table or a stream's state, as no kernel has both. */
  heldAt: number;
  heldLength: number;
  /** The same address, as the argument that only a kernel with a table passes. */
  tableAt: number;
  arraysAt: number;
  poolBytes: number;
  /** Below this many values, the copies take longer than vectors save. */
  fewestCopied: number;
  stagedInputs: number;
  stagedOutputs: number;
  /** Outputs are copied out in pieces: one for each size of a family, or else piece j for 2^j transforms. */
  pieceLengths: readonly number[];
  lastPiece: number;
}>;
declare const KERNEL: WasmConstants;
declare const InputArray: Float32ArrayConstructor, OutputArray: Float32ArrayConstructor;
declare const WorkingArray: Float32ArrayConstructor;

type k_wasmInput = ReturnType<typeof InputArray.of>;
type k_wasmOutput = ReturnType<typeof OutputArray.of>;
type k_wasmWritable = { readonly length: number; [index: number]: number };
type k_wasmEntry = (...addressesAndCounts: number[]) => void;
type k_wasmExports = {
  k_batch: k_wasmEntry;
  k_image: k_wasmEntry;
  k_columns: k_wasmEntry;
  k_stream: k_wasmEntry;
};
type k_wasmPool = k_wasmExports & {
  buffer: ArrayBuffer;
  used: number;
  held: ReturnType<typeof WorkingArray.of>;
};
type k_wasmArrays = { pool: k_wasmPool; input: k_wasmInput; output: k_wasmOutput };
type k_wasmStaging = k_wasmArrays & { pieces: k_wasmOutput[]; inAt: number; outAt: number };
type k_wasmGlobals = {
  WebAssembly: {
    Module: new (bytes: Uint8Array) => object;
    Memory: new (size: { initial: number; maximum: number }) => { buffer: ArrayBuffer };
    Instance: new (module: object, imports: object) => { exports: k_wasmExports };
  };
};

// The result is undefined where WebAssembly or its SIMD is missing or forbidden. An AudioWorklet has no atob.
function k_wasmCompile(base64: string): object | undefined {
  try {
    const digits = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';
    const bytes = new Uint8Array(KERNEL.binaryBytes);
    for (let i = 0, bits = 0; i < base64.length; i++) {
      bits = (bits << 6) | digits.indexOf(base64.charAt(i));
      if (i % 4 > 0) bytes[((3 * i + 3) >> 2) - 1] = bits >> (6 - 2 * (i % 4));
    }
    return new (globalThis as unknown as k_wasmGlobals).WebAssembly.Module(bytes);
  } catch {
    return undefined;
  }
}

// A pool with this many free bytes. Its memory never grows, so its arrays stay valid.
function k_wasmNewPool(bytes: number): k_wasmPool | undefined {
  if (!k_wasmModule) return undefined;
  try {
    const { Instance, Memory } = (globalThis as unknown as k_wasmGlobals).WebAssembly;
    const pages = Math.ceil((KERNEL.arraysAt + bytes) / 65536);
    const memory = new Memory({ initial: pages, maximum: pages });
    const { exports } = new Instance(k_wasmModule, { env: { memory } });
    const { k_batch, k_image, k_columns, k_stream } = exports;
    const { buffer } = memory;
    const held = new WorkingArray(buffer, KERNEL.heldAt, KERNEL.heldLength);
    return { k_batch, k_image, k_columns, k_stream, buffer, used: KERNEL.arraysAt, held };
  } catch {
    return undefined;
  }
}

// A page may have only so many memories, so arrays share a pool until it is full. No part is given out
// twice, and a full pool is collected once none of its arrays is held.
function k_wasmAllocate(inputs: number, outputs: number): k_wasmArrays | undefined {
  // The arrays are staggered, so that loads and stores do not share the low bits of their addresses.
  const gap = 2048 + Math.ceil((KERNEL.inBytes * inputs - 2048) / 4096) * 4096;
  const bytes = gap + Math.ceil((KERNEL.outBytes * outputs) / 64) * 64;
  let pool = k_wasmLatest;
  if (!pool || pool.used + bytes > pool.buffer.byteLength) {
    pool = k_wasmNewPool(Math.max(bytes, KERNEL.poolBytes));
    if (!pool) return undefined;
    if (bytes < KERNEL.poolBytes) k_wasmLatest = pool;
  }
  const { buffer, used } = pool;
  pool.used += bytes;
  const input = new InputArray(buffer, used, inputs);
  return { pool, input, output: new OutputArray(buffer, used + gap, outputs) };
}

export function k_wasmBuffers(inputs: number, outputs: number): Omit<k_wasmArrays, 'pool'> {
  const arrays = k_wasmAllocate(inputs, outputs);
  if (!arrays) return { input: new InputArray(inputs), output: new OutputArray(outputs) };
  if (!k_wasmOwners) k_wasmOwners = new WeakMap();
  k_wasmOwners.set(arrays.pool.buffer, arrays.pool);
  return { input: arrays.input, output: arrays.output };
}

// Arrays that lie in no pool are copied through these.
function k_wasmNewStaging(): k_wasmStaging | null {
  const arrays = k_wasmAllocate(KERNEL.stagedInputs, KERNEL.stagedOutputs);
  if (!arrays) return null;
  const { input, output } = arrays;
  const pieces = KERNEL.pieceLengths.map((length) => output.subarray(0, length));
  return { ...arrays, pieces, inAt: input.byteOffset, outAt: output.byteOffset };
}

function k_wasmCopyIn(
  input: ArrayLike<number>,
  from: number,
  staged: k_wasmWritable,
  length: number,
): void {
  for (let i = 0; i < length; i++) staged[i] = input[(from + i) | 0]!;
}

function k_wasmCopyOut(piece: k_wasmOutput, output: k_wasmWritable, to: number): void {
  if (ArrayBuffer.isView(output)) (output as unknown as k_wasmOutput).set(piece, to);
  else for (let i = 0; i < piece.length; i++) output[to + i] = piece[i]!;
}

function k_wasmCopyTable(table: ArrayLike<number>, pool: k_wasmPool): void {
  if (table.length === KERNEL.heldLength) pool.held.set(table);
  else k_wasmCopyIn(table, 0, pool.held, KERNEL.heldLength);
}

const k_wasmViews = /* @__PURE__ */ new WeakMap<object, { length: number; views: k_wasmInput[] }>();

// Copying part of an array takes a view. A long array's views are kept, so that later calls allocate nothing.
function k_wasmViewsOf(input: k_wasmInput): k_wasmInput[] {
  const kept = k_wasmViews.get(input);
  if (kept && kept.length === input.length) return kept.views;
  const views: k_wasmInput[] = [];
  for (let at = 0; at < input.length; at += KERNEL.stagedInputs)
    views.push(input.subarray(at, at + KERNEL.stagedInputs));
  k_wasmViews.set(input, { length: input.length, views });
  return views;
}

export function k_wasm_batch(
  input: ArrayLike<number>,
  output: k_wasmWritable,
  inputOffset: number,
  outputOffset: number,
  count: number,
  n: number,
  table: ArrayLike<number>,
): boolean {
  if (k_wasmOwners && input instanceof InputArray && output instanceof OutputArray) {
    const owner = k_wasmOwners.get(input.buffer);
    if (owner && output.buffer === input.buffer) {
      if (KERNEL.hasTable) k_wasmCopyTable(table, owner);
      const from = input.byteOffset + KERNEL.inBytes * inputOffset;
      const to = output.byteOffset + KERNEL.outBytes * outputOffset;
      owner.k_batch(n, from, to, count, KERNEL.tableAt);
      return true;
    }
  }
  if ((KERNEL.isFamily ? n : KERNEL.inputs * count) < KERNEL.fewestCopied) return false;
  if (KERNEL.isF64 && !KERNEL.isFamily) {
    // Two lanes do not repay a copy that goes value by value.
    if (input.length > 2 * KERNEL.inputs * count || Array.isArray(input)) return false;
  }
  if (k_wasmStaged === undefined) k_wasmStaged = k_wasmNewStaging();
  if (!k_wasmStaged) return false;
  const { pool, input: staged, pieces, inAt, outAt } = k_wasmStaged;
  if (KERNEL.hasTable) k_wasmCopyTable(table, pool);
  const batch = pool.k_batch;
  if (KERNEL.isFamily) {
    let j = 0;
    while (pieces[j]!.length < KERNEL.outputs * n) j++;
    const isWhole = input.length <= Math.min(8 * KERNEL.inputs * n * count, staged.length);
    if (isWhole) staged.set(input);
    for (let done = 0; done < count; done++) {
      const from = inputOffset + KERNEL.inputs * n * done;
      if (!isWhole) k_wasmCopyIn(input, from, staged, KERNEL.inputs * n);
      batch(n, isWhole ? inAt + KERNEL.inBytes * from : inAt, outAt, 1);
      k_wasmCopyOut(pieces[j]!, output, outputOffset + KERNEL.outputs * n * done);
    }
  } else {
    const isMostlyUsed = input.length <= 8 * KERNEL.inputs * count;
    const isWhole = isMostlyUsed && input.length <= KERNEL.stagedInputs;
    const isLong = isMostlyUsed && !isWhole && inputOffset === 0 && ArrayBuffer.isView(input);
    const views = isLong ? k_wasmViewsOf(input as unknown as k_wasmInput) : undefined;
    if (isWhole) staged.set(input);
    // Piece j holds the outputs of 2^j transforms.
    for (let done = 0, j = KERNEL.lastPiece; done < count; done += 1 << j) {
      while (1 << j > count - done) j--;
      const from = inputOffset + KERNEL.inputs * done;
      const at = isWhole || views ? from % KERNEL.stagedInputs : 0;
      if (views && at === 0) staged.set(views[from / KERNEL.stagedInputs]!);
      if (!isWhole && !views) k_wasmCopyIn(input, from, staged, KERNEL.inputs << j);
      batch(inAt + KERNEL.inBytes * at, outAt, 1 << j, KERNEL.tableAt);
      k_wasmCopyOut(pieces[j]!, output, outputOffset + KERNEL.outputs * done);
    }
  }
  return true;
}

export function k_wasm_image(
  input: ArrayLike<number>,
  output: k_wasmWritable,
  inputOffset: number,
  outputOffset: number,
  width: number,
  height: number,
  stride: number,
  table: ArrayLike<number>,
): boolean {
  if (k_wasmOwners && input instanceof InputArray && output instanceof OutputArray) {
    const owner = k_wasmOwners.get(input.buffer);
    if (owner && output.buffer === input.buffer) {
      if (KERNEL.hasTable) k_wasmCopyTable(table, owner);
      const from = input.byteOffset + KERNEL.inBytes * inputOffset;
      const to = output.byteOffset + KERNEL.outBytes * outputOffset;
      owner.k_image(from, to, width, height, stride, KERNEL.tableAt);
      return true;
    }
  }
  if (width * height < KERNEL.fewestCopied) return false;
  if (k_wasmStaged === undefined) k_wasmStaged = k_wasmNewStaging();
  if (!k_wasmStaged) return false;
  const { pool, input: staged, output: results, inAt, outAt } = k_wasmStaged;
  if (KERNEL.hasTable) k_wasmCopyTable(table, pool);
  const image = pool.k_image;
  const padded = Math.ceil(width / KERNEL.columns) * KERNEL.columns;
  const strip = KERNEL.rows * (KERNEL.isSynthesis ? padded : Math.max(padded, Math.abs(stride)));
  if (strip > KERNEL.stagedInputs) return false;
  // A band is whole rows of blocks, and stays in the L2 cache.
  const band = KERNEL.rows * Math.ceil(32768 / strip);
  for (let y = 0; y < height; y += band) {
    const down = Math.min(band, height - y);
    const coefficients = Math.ceil(down / KERNEL.rows) * KERNEL.rows * padded;
    if (KERNEL.isSynthesis) {
      k_wasmCopyBand(input, y * padded, staged, coefficients);
      image(inAt, outAt, width, down, width, KERNEL.tableAt);
      const run = results.subarray(0, stride === width ? down * width : width);
      for (let at = 0; at < down * width; at += run.length) {
        if (at > 0) results.copyWithin(0, at, at + width);
        k_wasmCopyOut(run, output, outputOffset + (y + at / width) * stride);
      }
    } else {
      const first = Math.max(0, (1 - down) * stride);
      const length = (down - 1) * Math.abs(stride) + width;
      k_wasmCopyBand(input, inputOffset + y * stride - first, staged, length);
      image(inAt + KERNEL.inBytes * first, outAt, width, down, stride, KERNEL.tableAt);
      k_wasmCopyOut(results.subarray(0, coefficients), output, y * padded);
    }
  }
  return true;
}

function k_wasmCopyBand(
  input: ArrayLike<number>,
  from: number,
  staged: k_wasmInput,
  length: number,
): void {
  if (!ArrayBuffer.isView(input)) k_wasmCopyIn(input, from, staged, length);
  else staged.set((input as unknown as k_wasmInput).subarray(from, from + length));
}

export function k_wasm_columns(
  input: ArrayLike<number>,
  output: k_wasmWritable,
  inputOffset: number,
  outputOffset: number,
  inStride: number,
  outStride: number,
  count: number,
  n: number,
  table: ArrayLike<number>,
): boolean {
  if (k_wasmOwners && input instanceof InputArray && output instanceof OutputArray) {
    const owner = k_wasmOwners.get(input.buffer);
    if (owner && output.buffer === input.buffer) {
      if (KERNEL.hasTable) k_wasmCopyTable(table, owner);
      const from = input.byteOffset + KERNEL.inBytes * inputOffset;
      const to = output.byteOffset + KERNEL.outBytes * outputOffset;
      owner.k_columns(n, from, inStride, to, outStride, count, KERNEL.tableAt);
      return true;
    }
  }
  const inputs = KERNEL.isFamily ? KERNEL.inputs * n : KERNEL.inputs;
  const outputs = KERNEL.isFamily ? KERNEL.outputs * n : KERNEL.outputs;
  if (count < 4 || (KERNEL.isF64 && inputs < KERNEL.fewestCopied)) return false;
  if (k_wasmStaged === undefined) k_wasmStaged = k_wasmNewStaging();
  if (!k_wasmStaged) return false;
  const { pool, input: staged, output: results, inAt, outAt } = k_wasmStaged;
  if (KERNEL.hasTable) k_wasmCopyTable(table, pool);
  const columns = pool.k_columns;
  // Columns are staged in bands, with their rows packed.
  const band = Math.floor(Math.min(staged.length / inputs, results.length / outputs));
  for (let j = 0; j < count; j += band) {
    const width = Math.min(band, count - j);
    for (let l = 0; l < inputs; l++)
      for (let i = 0, from = inputOffset + l * inStride + j; i < width; i++)
        staged[l * width + i] = input[from + i]!;
    columns(n, inAt, width, outAt, width, width, KERNEL.tableAt);
    for (let l = 0; l < outputs; l++)
      for (let i = 0, to = outputOffset + l * outStride + j; i < width; i++)
        output[to + i] = results[l * width + i]!;
  }
  return true;
}

// Views of the staged outputs, by their length.
const k_wasmRuns = /* @__PURE__ */ new Map<number, k_wasmOutput>();

// The state is copied in and out, so that the caller may keep it anywhere.
export function k_wasm_stream(
  input: ArrayLike<number>,
  output: k_wasmWritable,
  inputOffset: number,
  outputOffset: number,
  reads: number,
  writes: number,
  state: k_wasmWritable,
  n: number,
  next: number,
): boolean {
  if (!(state instanceof WorkingArray) || state.length !== KERNEL.heldLength) return false;
  if (k_wasmStaged === undefined) k_wasmStaged = k_wasmNewStaging();
  if (!k_wasmStaged) return false;
  const { pool, input: staged, output: results, inAt, outAt } = k_wasmStaged;
  const isWhole = input.length <= Math.min(8 * reads, staged.length);
  if (isWhole) staged.set(input);
  else k_wasmCopyIn(input, inputOffset, staged, reads);
  pool.held.set(state);
  const from = isWhole ? inAt + KERNEL.inBytes * inputOffset : inAt;
  pool.k_stream(n, next, from, outAt, KERNEL.heldAt);
  state.set(pool.held);
  if (!k_wasmRuns.has(writes)) k_wasmRuns.set(writes, results.subarray(0, writes));
  k_wasmCopyOut(k_wasmRuns.get(writes)!, output, outputOffset);
  return true;
}

const k_wasmModule = /* @__PURE__ */ k_wasmCompile(KERNEL.base64);
let k_wasmOwners: WeakMap<object, k_wasmPool> | undefined;
let k_wasmLatest: k_wasmPool | undefined;
// The first call that copies makes these. They are null if that failed, so that no later call tries again.
let k_wasmStaged: k_wasmStaging | null | undefined;
