// Kernels that convert their values: inputs for them, their truth, and a C program that calls them.
import { converts } from '../../src/spec/storage.js';
import { buildAndRun, C_TYPES } from './c.js';
import { ARRAYS } from './kernels.js';
import { randomValues, reference, split, times } from './reference.js';

const LIMITS = {
  u8: [0, 255],
  u16: [0, 65535],
  i16: [-32768, 32767],
  i32: [-(2 ** 31), 2 ** 31 - 1],
};

const takesCoefficients = ({ type = 'dct2', inverse = false }) => (type[3] === '3') !== inverse;
const clamp = (value, [low, high] = [-Infinity, Infinity]) => Math.max(low, Math.min(high, value));

/** Indices sorted by diagonal, and along it by turns. */
function zigzagOf(rows: number, columns: number) {
  const rank = (i) => {
    const [row, column] = [Math.floor(i / columns), i % columns];
    return 1e4 * (row + column) + ((row + column) % 2 ? row : column);
  };
  return times(rows * columns, (i) => i).sort((a, b) => rank(a) - rank(b));
}

/** What one transform must give before its last rounding. */
export function storedReference(options, { inType, outType, inputBits, precision }, divisors?) {
  const transform = reference({ ...options, quant: divisors ?? options.quant });
  const shape = String((options.type !== 'dct3' && options.keep) || options.n)
    .split('x')
    .map(Number);
  const order = options.zigzag && zigzagOf(shape[0], shape[1]);
  const { level = 0, outBits } = options;
  const least = outType[0] === 'u' ? 0 : -(2 ** (outBits - 1));
  const limits = outBits ? [least, least + 2 ** outBits - 1] : LIMITS[outType];
  const range =
    precision === 'i32' ? [-(2 ** (inputBits - 1)), 2 ** (inputBits - 1) - 1] : undefined;
  return (stored) => {
    const given = Array.from(ARRAYS[inType].from(stored));
    if (takesCoefficients(options)) {
      const natural = order ? given.map((_, i) => given[order.indexOf(i)]) : given;
      const by = (i) => divisors?.[i] ?? 1;
      const output = transform(natural.map((it, i) => clamp(it * by(i), range) / by(i)));
      return output.map((it) => clamp(it + level, limits));
    }
    const output = transform(given.map((it) => clamp(it - level, range)));
    return (order ? order.map((i) => output[i]) : output).map((it) => clamp(it, limits));
  };
}

/** Ordinary values about the level. */
export function gentleValues(options, { inType }, count: number) {
  const [centre, spread] = takesCoefficients(options) ? [0, 60] : [options.level ?? 0, 250];
  return ARRAYS[inType].from(randomValues(count, 77), (it) =>
    clamp(centre + spread * it, LIMITS[inType]),
  );
}

/** What a corrupt file may hold. Each transform has a few of the worst values. */
export function hostileValues(options, spec, count: number) {
  // Lanes that share one transform multiply by zeros, which turn an infinity into NaN.
  const infinite =
    spec.sides.length === 1 && spec.sides[0] >= 8 ? [] : [NaN, Infinity, -Infinity, 3e38, -3e38];
  const worst = LIMITS[spec.inType] ?? [...infinite, -1e10, 1e10, 2 ** 31];
  const draws = randomValues(count, 5);
  return gentleValues(options, spec, count).map((it, i) =>
    i < count / 3 || draws[i] > 0.47
      ? worst[Math.floor((draws[i] + 0.5) * 997) % worst.length]
      : it,
  );
}

/** A picture's calls: its size, and the elements from one row to the next. */
export const PICTURES = [
  [0, 5, 3],
  [5, 0, 5],
  [1, 1, 1],
  [53, 19, 55],
  [48, 16, -48],
  [9, 11, -12],
];

export function pictureLengths({ sides: [rows, columns] }, [width, height, stride]) {
  const samples = width && height ? (height - 1) * Math.abs(stride) + width : 0;
  return [samples, Math.ceil(width / columns) * Math.ceil(height / rows) * rows * columns];
}

/**
 * Runs calls of the form { kernel, entry, input, outputs, divisors, args } in one C program, and gives their
 * outputs. Each buffer is exactly as long as it must be, so that ASan sees any stray access.
 */
export function runCalls(file, calls, command, emulator = []) {
  // Calls of one entry point share a function, as a block for each would take longer to compile than the kernels.
  const callers = new Map<string, string>();
  const statements = calls.map(({ kernel: { spec }, entry, input, outputs, divisors, args }) => {
    const name = `${spec.name}_${entry}`;
    const [In, Out, Table] = [spec.inType, spec.outType, spec.precision].map((it) => C_TYPES[it]);
    const ends = takesCoefficients(spec) ? 'in, out + origin' : 'in + origin, out';
    const own = args.map((_, i) => `a${i}`);
    const prepare = `${Table} table[${divisors?.length}]; ${spec.name}_prepare(divisors, table);`;
    callers.set(
      name,
      `static void call_${name}(size_t bytes, int outputs, int origin, const uint16_t *divisors, ${own.map((it) => `int ${it}`)}) {
        ${In} *in = (${In} *)malloc(bytes);
        ${Out} *out = (${Out} *)malloc(outputs * sizeof *out);
        if (fread(in, 1, bytes, from) != bytes) abort();
        for (int i = 0; i < outputs; i++) out[i] = 77;
        ${divisors ? prepare : ''}
        ${name}(${ends}, ${own}${divisors ? ', table' : ''});
        for (int i = 0; i < outputs; i++) { const double each = out[i]; fwrite(&each, 8, 1, to); }
        free(in), free(out);
      }`,
    );
    const [width, height, stride] = args;
    const origin = entry === 'image' && stride < 0 && width && height ? (1 - height) * stride : 0;
    const call = `call_${name}(${input.byteLength}, ${outputs}, ${origin}, ${divisors ? 'divisors' : 'NULL'}, ${args});`;
    return divisors ? `{ static const uint16_t divisors[] = {${divisors}}; ${call} }` : call;
  });
  const main = `#include <stdint.h>\n#include <stdio.h>\n#include <stdlib.h>\n#include "kernels.h"
    static FILE *from, *to;
    ${[...callers.values()].join('\n')}
    int main(void) {
      from = fopen("input", "rb"), to = fopen("output", "wb");
      ${statements.join('\n')}
      return fclose(from) || fclose(to);
    }`;
  const inputs = calls.map(({ input }) => input);
  const values = new Float64Array(buildAndRun(file, main, inputs, command, emulator).buffer);
  let end = 0;
  return calls.map(({ outputs }) =>
    Array.from(values.subarray(end, (end += outputs)), (it) => it + 0),
  );
}

/** The same calls, on a JavaScript module. */
export function runScriptCalls(module, calls) {
  return calls.map(({ kernel: { spec }, entry, input, outputs, divisors, args }) => {
    const output = new ARRAYS[spec.outType](outputs).fill(77);
    const table = divisors && new ARRAYS[spec.precision](divisors.length);
    if (table) module[`${spec.name}_prepare`](divisors, table);
    module[`${spec.name}_${entry}`](input, output, ...args, table);
    return Array.from(output, (it: number) => it + 0);
  });
}

/** A call's truth, with 77 where it must write nothing. */
export function truthOfCall({
  kernel: { spec },
  options,
  report,
  entry,
  input,
  outputs,
  divisors,
  args,
}) {
  const one = storedReference(options, spec, divisors);
  if (entry === 'batch') return split(input, report.inputs).flatMap(one);

  const [[rows, columns], [width, height, stride]] = [spec.sides, args];
  const across = Math.ceil(width / columns);
  const pixelOf = (i: number) => {
    const [block, place] = [Math.floor(i / rows / columns), i % (rows * columns)];
    const x = (block % across) * columns + (place % columns);
    const y = Math.floor(block / across) * rows + Math.floor(place / columns);
    const row = Math.min(y, height - 1);
    const index = (stride < 0 ? row - height + 1 : row) * stride + Math.min(x, width - 1);
    return { index, isInside: x < width && y < height };
  };
  if (!takesCoefficients(options))
    return split(
      times(outputs, (i) => input[pixelOf(i).index]),
      report.inputs,
    ).flatMap(one);
  const picture = times(outputs, () => 77);
  split(input, report.inputs)
    .flatMap(one)
    .forEach((value, i) => {
      if (pixelOf(i).isInside) picture[pixelOf(i).index] = value;
    });
  return picture;
}

/** For each kernel of a file: a batch and any pictures, first of ordinary values and then of corrupt ones. */
export function callsOf({ kernels }) {
  return kernels.flatMap((it) => {
    const {
      options,
      report,
      kernel: { spec },
    } = it;
    const isInverse = takesCoefficients(options);
    const shapes = [
      { entry: 'batch', args: [19], lengths: [19 * report.inputs, 19 * report.outputs] },
      ...(spec.sides.length === 2 && !options.keep ? PICTURES : []).map((args) => {
        const lengths = pictureLengths(spec, args);
        return { entry: 'image', args, lengths: isInverse ? lengths.reverse() : lengths };
      }),
    ];
    return (spec.precision === 'i32' && !converts(spec) ? [false] : [false, true]).flatMap(
      (isHostile) =>
        shapes.map(({ lengths: [inputs, outputs], ...shape }) => ({
          ...it,
          ...shape,
          isHostile,
          outputs,
          input: (isHostile ? hostileValues : gentleValues)(options, spec, inputs),
          divisors:
            options.runtimeQuant &&
            times(isInverse ? report.inputs : report.outputs, (i) =>
              isHostile ? [0, 65535, 1, 255][i % 4] : 1 + ((3 * i) % 5),
            ),
        })),
    );
  });
}
