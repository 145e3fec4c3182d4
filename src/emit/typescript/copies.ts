/** How a call's arrays reach WebAssembly: as they are if they came from `k_buffers`, and else through a stage. */
import { sizeOf } from '../../ir/program.js';
import { type Kernel, lengthsOf, lengthsOverSize } from '../../kernel/kernel.js';
import { hasColumns, hasImage } from '../../spec/entries.js';
import type { Spec } from '../../spec/spec.js';
import { converts, STORED_BYTES, type StoredType, workingType } from '../../spec/storage.js';
import { coefficientCount, isSynthesis } from '../../spec/traits.js';
import { stateLength, takesNextSize } from '../../spec/window.js';
import { linear } from '../../util/lines.js';
import type { Embedded, Typed } from './loader.js';
import { arrayOf, READABLE, WRITABLE } from './syntax.js';

/** An input of up to this many values is copied in by one `set`. Pages that no call touches cost nothing. */
const STAGED_VALUES = 2 ** 20;
/** Outputs are copied out in pieces that stay in the L1 cache, and pictures in bands that stay in the L2. */
const [PIECE_VALUES, BAND_VALUES] = [2 ** 12, 2 ** 15];

/** Below this many values, the copies take longer than vectors save. JavaScript is at its best in plain f64. */
export function fewestCopied(spec: Spec): number {
  return spec.precision !== 'f64' ? 32 : converts(spec) ? 64 : 128;
}

/** How many inputs and outputs the stage holds. Its largest piece has the outputs of 2^levels transforms. */
export function stageOf(kernel: Kernel): { staged: number[]; levels: number } {
  const { spec } = kernel;
  const [inputs, outputs] = lengthsOf(kernel);
  const levels = Math.max(0, Math.floor(Math.log2(PIECE_VALUES / Math.max(inputs, outputs))));
  const taken = Math.ceil(STAGED_VALUES / (inputs << levels)) * (inputs << levels);
  return {
    staged: [taken, hasImage(spec) ? taken : outputs << Math.max(levels, hasColumns(spec) ? 2 : 0)],
    levels,
  };
}

/** What a transform reads and writes: numbers, or for a family multiples of n. */
function lengthsInCode(kernel: Kernel): (number | string)[] {
  return kernel.spec.family
    ? lengthsOverSize(kernel).map((it) => linear([[it, 'n']]))
    : lengthsOf(kernel);
}

function address(start: string, type: StoredType, index: string): string {
  return linear([
    [1, start],
    [STORED_BYTES[type], index],
  ]);
}

function passingTable(spec: Spec, pool: string): string {
  const entries = coefficientCount(spec);
  return spec.runtimeQuant
    ? `if (table.length === ${entries}) ${pool}.table.set(table);\nelse ${spec.name}_wasmCopy(table, 0, ${pool}.table, ${entries});\n`
    : '';
}

/** The start of a function that runs an entry point and returns whether it could: the case that needs no copy. */
function direct(
  spec: Spec,
  role: string,
  counts: readonly string[],
  table: string,
  typed: Typed,
): string {
  const { name, inType, outType, runtimeQuant } = spec;
  const size = spec.family ? ['n'] : [];
  const numbers = ['inputOffset', 'outputOffset', ...counts, ...size].map(
    (it) => it + typed(': number'),
  );
  const from = address('input.byteOffset', inType, 'inputOffset');
  const to = address('output.byteOffset', outType, 'outputOffset');
  const args =
    role === 'columns' ? [from, counts[0], to, ...counts.slice(1)] : [from, to, ...counts];
  return `function ${name}_wasm_${role}(input${typed(`: ${READABLE}`)}, output${typed(`: ${WRITABLE}`)}, ${numbers.join(', ')}${runtimeQuant ? `, table${typed(`: ${READABLE}`)}` : ''})${typed(': boolean')} {
  if (${name}_wasmOwners && input instanceof ${arrayOf(inType)} && output instanceof ${arrayOf(outType)}) {
    const own = ${name}_wasmOwners.get(input.buffer);
    if (own && output.buffer === input.buffer) {
      ${passingTable(spec, 'own')}own.${role}(${[...size, ...args].join(', ')}${table});
      return true;
    }
  }`;
}

/** The same, up to where it uses the stage. */
function opening(
  spec: Spec,
  role: string,
  counts: readonly string[],
  isUnrewarding: string,
  table: string,
  typed: Typed,
): string {
  const { name } = spec;
  return `${direct(spec, role, counts, table, typed)}
  if (${isUnrewarding}) return false;
  if (${name}_wasmStage === undefined) ${name}_wasmStage = ${name}_wasmStaging();
  if (!${name}_wasmStage) return false;
  const { pool, input: stage, ${role === 'batch' ? 'pieces' : 'output: results'}, stageAt, piecesAt } = ${name}_wasmStage;
  ${passingTable(spec, 'pool')}const { ${role} } = pool;`;
}

/** Columns pass through the stage in bands, with their rows packed. */
function printColumns(kernel: Kernel, table: string, typed: Typed): string {
  const { spec } = kernel;
  const [inputs, outputs] = lengthsInCode(kernel);
  return `
${opening(spec, 'columns', ['inStride', 'outStride', 'count'], `count < 4${spec.precision === 'f64' ? ` || ${inputs} < ${fewestCopied(spec)}` : ''}`, table, typed)}
  const band = Math.floor(Math.min(stage.length / (${inputs}), results.length / (${outputs})));
  for (let j = 0; j < count; j += band) {
    const width = Math.min(band, count - j);
    for (let l = 0; l < ${inputs}; l++)
      for (let i = 0, from = inputOffset + l * inStride + j; i < width; i++) stage[l * width + i] = input[from + i]${typed('!')};
    columns(${spec.family ? 'n, ' : ''}stageAt, width, piecesAt, width, width${table});
    for (let l = 0; l < ${outputs}; l++)
      for (let i = 0, to = outputOffset + l * outStride + j; i < width; i++) output[to + i] = results[l * width + i]${typed('!')};
  }
  return true;
}
`;
}

export function printCopying(kernel: Kernel, { roles, heapBase }: Embedded, typed: Typed): string {
  const { spec, program } = kernel;
  const { name } = spec;
  const { staged, levels } = stageOf(kernel);
  const [number, source, target] = ['number', READABLE, WRITABLE].map((it) => typed(`: ${it}`));
  const [Output, table] = [`${name}_wasmOutput`, spec.runtimeQuant ? `, ${heapBase}` : ''];
  const pieces = spec.family
    ? `pieces: [${spec.family.sizes.map((n) => (n * sizeOf(program.output)) / spec.sides[0]).join(', ')}].map((length) => own.output.subarray(0, length)),`
    : `
    // Piece j holds the outputs of 2^j transforms.
    pieces: Array.from({ length: ${levels + 1} }, (_, j) => own.output.subarray(0, ${sizeOf(program.output)} << j)),`;
  return `// For other arrays than those of ${name}_buffers.
function ${name}_wasmStaging()${typed(`: ${name}_wasmCopies | null`)} {
  const own = ${name}_wasmCarve(${staged.join(', ')});
  if (!own) return null;
  return { ...own, ${roles.includes('batch') ? pieces : ''} stageAt: own.input.byteOffset, piecesAt: own.output.byteOffset };
}

function ${name}_wasmCopy(input${source}, from${number}, stage${target}, length${number})${typed(': void')} {
  for (let i = 0; i < length; i++) stage[i] = input[(from + i) | 0]${typed('!')};
}

function ${name}_wasmGive(piece${typed(`: ${Output}`)}, output${target}, to${number})${typed(': void')} {
  if (ArrayBuffer.isView(output)) (output${typed(` as unknown as ${Output}`)}).set(piece, to);
  else for (let i = 0; i < piece.length; i++) output[to + i] = piece[i]${typed('!')};
}
${roles.includes('batch') ? (spec.family ? printSized : printPieces)(kernel, table, typed) : ''}${roles.includes('image') ? printBands(spec, staged[0], table, typed) : ''}${roles.includes('columns') ? printColumns(kernel, table, typed) : ''}${roles.includes('stream') ? printStream(spec, heapBase, typed) : ''}`;
}

/** @param table what ends the arguments of WebAssembly's functions */
function printPieces(kernel: Kernel, table: string, typed: Typed): string {
  const { spec } = kernel;
  const { name, inType } = spec;
  const [inputs, outputs] = lengthsOf(kernel);
  const {
    staged: [staged],
    levels,
  } = stageOf(kernel);
  const Input = `${name}_wasmInput`;
  // Two lanes do not repay a copy that goes value by value.
  const isSlowCopy = ` || input.length > count * ${2 * inputs} || Array.isArray(input)`;
  const isUnrewarding = `count < ${Math.ceil(fewestCopied(spec) / inputs)}${spec.precision === 'f64' ? isSlowCopy : ''}`;
  return `
const ${name}_wasmViews = /* @__PURE__ */ new WeakMap${typed(`<object, { length: number; views: ${Input}[] }>`)}();

// To copy part of an array takes a view of it. Those of a long one are kept, so that later calls allocate nothing.
function ${name}_wasmWindows(input${typed(`: ${Input}`)})${typed(`: ${Input}[]`)} {
  const known = ${name}_wasmViews.get(input);
  if (known && known.length === input.length) return known.views;
  const views${typed(`: ${Input}[]`)} = [];
  for (let at = 0; at < input.length; at += ${staged}) views.push(input.subarray(at, at + ${staged}));
  ${name}_wasmViews.set(input, { length: input.length, views });
  return views;
}

${opening(spec, 'batch', ['count'], isUnrewarding, table, typed)}
  const isMostlyUsed = input.length <= count * ${8 * inputs};
  const isWhole = isMostlyUsed && input.length <= ${staged};
  const isLong = isMostlyUsed && !isWhole && inputOffset === 0 && ArrayBuffer.isView(input);
  const windows = isLong ? ${name}_wasmWindows(input${typed(` as unknown as ${Input}`)}) : undefined;
  if (isWhole) stage.set(input);
  for (let done = 0, j = ${levels}; done < count; done += 1 << j) {
    while (1 << j > count - done) j--;
    const from = inputOffset + done * ${inputs};
    const at = isWhole || windows ? from % ${staged} : 0;
    if (windows && at === 0) stage.set(windows[from / ${staged}]${typed('!')});
    if (!isWhole && !windows) ${name}_wasmCopy(input, from, stage, ${inputs} << j);
    batch(${address('stageAt', inType, 'at')}, piecesAt, 1 << j${table});
    ${name}_wasmGive(pieces[j]${typed('!')}, output, outputOffset + done * ${outputs});
  }
  return true;
}
`;
}

/** A family has a piece for each size, and copies one transform at a time. */
function printSized(kernel: Kernel, table: string, typed: Typed): string {
  const { spec } = kernel;
  const { name, inType } = spec;
  const [inputs, outputs] = lengthsInCode(kernel);
  return `
${opening(spec, 'batch', ['count'], `n < ${fewestCopied(spec)}`, table, typed)}
  let j = 0;
  while (pieces[j]${typed('!')}.length < ${outputs}) j++;
  const isWhole = input.length <= Math.min(8 * count * ${inputs}, stage.length);
  if (isWhole) stage.set(input);
  for (let done = 0; done < count; done++) {
    const from = inputOffset + done * ${inputs};
    if (!isWhole) ${name}_wasmCopy(input, from, stage, ${inputs});
    batch(n, isWhole ? ${address('stageAt', inType, 'from')} : stageAt, piecesAt, 1);
    ${name}_wasmGive(pieces[j]${typed('!')}, output, outputOffset + done * ${outputs});
  }
  return true;
}
`;
}

/** A stream's state is copied in and out, so that the caller may keep it anywhere. */
function printStream(spec: Spec, stateAt: number, typed: Typed): string {
  const { name, inType } = spec;
  const sizes = spec.family ? ['n', ...(takesNextSize(spec) ? ['next'] : [])] : [];
  const numbers = (names: string[]): string[] => names.map((it) => it + typed(': number'));
  const parameters = [
    `input${typed(`: ${READABLE}`)}`,
    `output${typed(`: ${WRITABLE}`)}`,
    ...numbers(['inputOffset', 'outputOffset', 'reads', 'writes']),
    `state${typed(`: ${WRITABLE}`)}`,
    ...numbers(sizes),
  ];
  return `
// Views of the stage's outputs, by their length.
const ${name}_wasmRuns = /* @__PURE__ */ new Map${typed(`<number, ${name}_wasmOutput>`)}();

function ${name}_wasm_stream(${parameters.join(', ')})${typed(': boolean')} {
  if (!(state instanceof ${arrayOf(workingType(spec))}) || state.length !== ${stateLength(spec)}) return false;
  if (${name}_wasmStage === undefined) ${name}_wasmStage = ${name}_wasmStaging();
  if (!${name}_wasmStage) return false;
  const { pool, input: stage, output: results, stageAt, piecesAt } = ${name}_wasmStage;
  const isWhole = input.length <= Math.min(8 * reads, stage.length);
  if (isWhole) stage.set(input);
  else ${name}_wasmCopy(input, inputOffset, stage, reads);
  pool.table.set(state);
  pool.stream(${[...sizes, `isWhole ? ${address('stageAt', inType, 'inputOffset')} : stageAt`].join(', ')}, piecesAt, ${stateAt});
  state.set(pool.table);
  if (!${name}_wasmRuns.has(writes)) ${name}_wasmRuns.set(writes, results.subarray(0, writes));
  ${name}_wasmGive(${name}_wasmRuns.get(writes)${typed('!')}, output, outputOffset);
  return true;
}
`;
}

/** A picture passes through the stage in bands of whole rows of blocks. */
function printBands(spec: Spec, staged: number, table: string, typed: Typed): string {
  const { name, inType } = spec;
  const [rows, columns] = spec.sides;
  const taking = (
    from: string,
    length: string,
  ): string => `const [from, length] = [${from}, ${length}];
    if (ArrayBuffer.isView(input)) stage.set((input${typed(` as unknown as ${name}_wasmInput`)}).subarray(from, from + length));
    else ${name}_wasmCopy(input, from, stage, length);`;
  const blocks = `Math.ceil(down / ${rows}) * ${rows} * padded`;
  const decoding = `${taking('y * padded', blocks)}
    image(stageAt, piecesAt, width, down, width${table});
    const run = results.subarray(0, stride === width ? down * width : width);
    for (let at = 0; at < down * width; at += run.length) {
      if (at > 0) results.copyWithin(0, at, at + width);
      ${name}_wasmGive(run, output, outputOffset + (y + at / width) * stride);
    }`;
  const encoding = `const first = Math.max(0, (1 - down) * stride);
    ${taking('inputOffset + y * stride - first', '(down - 1) * Math.abs(stride) + width')}
    image(${address('stageAt', inType, 'first')}, piecesAt, width, down, stride${table});
    ${name}_wasmGive(results.subarray(0, ${blocks}), output, y * padded);`;
  return `
${opening(spec, 'image', ['width', 'height', 'stride'], `width * height < ${fewestCopied(spec)}`, table, typed)}
  const padded = Math.ceil(width / ${columns}) * ${columns};
  const strip = ${rows} * ${isSynthesis(spec) ? 'padded' : 'Math.max(padded, Math.abs(stride))'};
  if (strip > ${staged}) return false;
  const band = ${rows} * Math.ceil(${BAND_VALUES} / strip);
  for (let y = 0; y < height; y += band) {
    const down = Math.min(band, height - y);
    ${isSynthesis(spec) ? decoding : encoding}
  }
  return true;
}
`;
}
