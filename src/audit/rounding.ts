/**
 * Runs a scalar program in floating point or q31, and tracks the rounding error of each value.
 *
 * Each rounding error is found exactly, by Knuth's and Dekker's formulas, and the program is linear,
 * so one run gives both the rounded and the true result. The general evaluator would take
 * minutes over the largest blocks, so this works in typed arrays.
 */
import { highProduct, splitConstant } from '../algebra/q31.js';
import type { Factor } from '../ir/factor.js';
import { isNegated, nodeOf } from '../ir/graph.js';
import { type Counters, locate, type Program, sizeOf, type Step } from '../ir/program.js';
import { execute } from '../ir/statements.js';
import type { Precision } from '../spec/options.js';
import { remember } from '../util/arrays.js';

/** Rounded values, and what rounding took from each. The true value is values[i] + lost[i]. */
export interface CompensatedValues {
  readonly values: Float64Array;
  readonly lost: Float64Array;
}

export type Simulator = (input: readonly number[]) => CompensatedValues;

const [LEAF, ADD, MUL, FMA] = [0, 1, 2, 3];
const OPCODES: Readonly<Record<string, number>> = { add: ADD, mul: MUL, fma: FMA };

/** A function from a program's input to its output, as the scalar code gives it, unfused by the compiler. */
export function roundingRunner(program: Program, precision: Precision): Simulator {
  const shapes = { ...program.scratch, input: program.input, output: program.output };
  const buffers = Object.fromEntries(
    Object.entries(shapes).map(([name, shape]) => [name, zeros(sizeOf(shape))]),
  );
  const steps = new Map<Step, (counters: Counters) => void>();
  return (input) => {
    buffers.input.values.set(input);
    execute(program.body, (step) => remember(steps, step, () => prepare(step, buffers, precision)));
    return { values: buffers.output.values.slice(), lost: buffers.output.lost.slice() };
  };
}

function zeros(length: number): CompensatedValues {
  return { values: new Float64Array(length), lost: new Float64Array(length) };
}

function roundedConstants({ constants }: Factor, isSingle: boolean): CompensatedValues {
  const { values, lost } = zeros(constants.length);
  constants.forEach((it, i) => {
    values[i] = isSingle ? it.float : it.double;
    lost[i] = isSingle ? it.double - it.float : it.remainder;
  });
  return { values, lost };
}

/** A graph as flat arrays, with an entry for each node. */
interface FlatGraph extends CompensatedValues {
  readonly opcodes: Uint8Array;
  /** `operands` and `signs` have two entries for each node. */
  readonly operands: Int32Array;
  readonly signs: Float64Array;
  readonly constants: CompensatedValues;
}

function prepare(
  { graph, from, to }: Step,
  buffers: Readonly<Record<string, CompensatedValues>>,
  precision: Precision,
): (counters: Counters) => void {
  const isSingle = precision === 'f32';
  const { nodes, outputs } = graph;
  const [source, target] = [buffers[from.buffer], buffers[to.buffer]];
  const edges = nodes.flatMap(({ args }) => [args[0] ?? 0, args[1] ?? 0]);
  const flat: FlatGraph = {
    ...zeros(nodes.length),
    opcodes: Uint8Array.from(nodes, ({ op }) => OPCODES[op] ?? LEAF),
    operands: Int32Array.from(edges, nodeOf),
    signs: Float64Array.from(edges, (edge) => (isNegated(edge) ? -1 : 1)),
    constants: zeros(nodes.length),
  };
  const { values, lost, constants } = flat;
  const tables = new Map<Factor, CompensatedValues>();
  const inputs = nodes.flatMap((it, id) =>
    it.op === 'input' ? { id, place: from.places[it.index] } : [],
  );
  const products = nodes.flatMap((node, id) => {
    if (!('factor' in node)) return [];
    const { factor } = node;
    const table = remember(tables, factor, () => roundedConstants(factor, isSingle));
    return { id, factor, table };
  });
  let [line, problem] = [-1, -1];

  return (counters) => {
    for (const { id, place } of inputs) {
      const at = locate(place, counters);
      values[id] = source.values[at];
      lost[id] = source.lost[at];
    }
    if (line !== counters.line || problem !== counters.problem) {
      ({ line, problem } = counters);
      for (const { id, factor, table } of products) {
        const at = factor.indexAt(line, problem);
        constants.values[id] = table.values[at];
        constants.lost[id] = table.lost[at];
      }
    }
    if (precision === 'q31') computeQ31(flat);
    else computeFloat(flat, isSingle);
    outputs.forEach((edge, index) => {
      const at = locate(to.places[index], counters);
      const sign = isNegated(edge) ? -1 : 1;
      target.values[at] = sign * values[nodeOf(edge)];
      target.lost[at] = sign * lost[nodeOf(edge)];
    });
  };
}

function computeFloat(
  { values, lost, opcodes, operands, signs, constants }: FlatGraph,
  isSingle: boolean,
): void {
  for (let id = 0; id < opcodes.length; id++) {
    const opcode = opcodes[id];
    if (opcode === LEAF) continue;
    let value = signs[2 * id] * values[operands[2 * id]];
    let inherited = signs[2 * id] * lost[operands[2 * id]];
    let fresh = 0;
    if (opcode !== ADD) {
      const constant = constants.values[id];
      inherited = constant * inherited + constants.lost[id] * value;
      if (!isSingle) fresh = productError(constant, value);
      value *= constant;
    }
    if (opcode !== MUL) {
      const term = signs[2 * id + 1] * values[operands[2 * id + 1]];
      inherited += signs[2 * id + 1] * lost[operands[2 * id + 1]];
      fresh += sumError(value, term);
      value += term;
    }
    const whole = opcode === FMA ? value + fresh : value;
    const result = isSingle ? Math.fround(whole) : whole;
    values[id] = result;
    lost[id] = value - result + fresh + inherited;
  }
}

/** Runs the graph in q31 arithmetic, and throws where a target would overflow. */
function computeQ31({ values, lost, opcodes, operands, signs, constants }: FlatGraph): void {
  for (let id = 0; id < opcodes.length; id++) {
    if (opcodes[id] === LEAF) continue;
    const [a, b] = [2 * id, 2 * id + 1];
    const value = signs[a] * values[operands[a]];
    let part = value;
    if (opcodes[id] === ADD) {
      values[id] = value + signs[b] * values[operands[b]];
      lost[id] = signs[a] * lost[operands[a]] + signs[b] * lost[operands[b]];
    } else {
      const { whole, multiplier } = splitConstant(constants.values[id]);
      values[id] = (part = whole * value) + highProduct(value, multiplier);
      lost[id] = constants.values[id] * (value + signs[a] * lost[operands[a]]) - values[id];
    }
    if ((values[id] | 0) !== values[id] || (part | 0) !== part || (value | 0) !== value)
      throw new RangeError('a value overflows 32 bits');
  }
}

/** a + b, less its rounded value. */
export function sumError(a: number, b: number): number {
  const part = a + b - a;
  return a - (a + b - part) + (b - part);
}

/** a · b, less its rounded value. Halves of 26 bits multiply exactly. */
function productError(a: number, b: number): number {
  const aHigh = highHalf(a);
  const bHigh = highHalf(b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - a * b + aHigh * bLow + aLow * bHigh + aLow * bLow;
}

function highHalf(value: number): number {
  const stretched = (2 ** 27 + 1) * value;
  return stretched - (stretched - value);
}
