/**
 * Runs a scalar program in floating point, and follows what each value has lost on the way.
 *
 * Each rounding error is found exactly, by Knuth's and Dekker's formulas, and the program is linear,
 * so one run gives both the result and the truth. The general evaluator would take minutes over the
 * largest blocks, so this works in typed arrays.
 */
import type { Factor } from '../ir/factor.js';
import { isNegated, nodeOf } from '../ir/graph.js';
import { type Counters, locate, type Program, sizeOf, type Step } from '../ir/program.js';
import { execute } from '../ir/statements.js';
import { remember } from '../util/arrays.js';

/** The truth is value + lost. */
export interface Rounded {
  readonly values: Float64Array;
  readonly lost: Float64Array;
}

const [INPUT, ZERO, ADD, MUL, FMA] = [0, 1, 2, 3, 4];
const OPCODES: Readonly<Record<string, number>> = {
  input: INPUT,
  zero: ZERO,
  add: ADD,
  mul: MUL,
  fma: FMA,
};

/** A function from a program's input to its output, as the scalar code gives it, unfused by the compiler. */
export function roundingRunner(
  program: Program,
  isSingle: boolean,
): (input: readonly number[]) => Rounded {
  const shapes = { ...program.scratch, input: program.input, output: program.output };
  const buffers = Object.fromEntries(
    Object.entries(shapes).map(([name, shape]) => [name, roundedOf(sizeOf(shape))]),
  );
  const steps = new Map<Step, (counters: Counters) => void>();
  return (input) => {
    buffers.input.values.set(input);
    execute(program.body, (step) => remember(steps, step, () => prepare(step, buffers, isSingle)));
    return { values: buffers.output.values.slice(), lost: buffers.output.lost.slice() };
  };
}

function roundedOf(length: number): Rounded {
  return { values: new Float64Array(length), lost: new Float64Array(length) };
}

function constantsOf({ constants }: Factor, isSingle: boolean): Rounded {
  const { values, lost } = roundedOf(constants.length);
  constants.forEach((it, i) => {
    values[i] = isSingle ? it.float : it.double;
    lost[i] = isSingle ? it.double - it.float : it.remainder;
  });
  return { values, lost };
}

function prepare(
  { graph, from, to }: Step,
  buffers: Readonly<Record<string, Rounded>>,
  isSingle: boolean,
): (counters: Counters) => void {
  const { nodes, outputs } = graph;
  const [source, target] = [buffers[from.buffer], buffers[to.buffer]];
  const opcodes = Uint8Array.from(nodes, ({ op }) => OPCODES[op]);
  const [firsts, seconds] = [0, 1].map((side) =>
    Int32Array.from(nodes, (node) => ('index' in node ? node.index : (node.args[side] ?? 0))),
  );
  const factors = nodes.map((node) => ('factor' in node ? node.factor : undefined));
  const known = new Map<Factor, Rounded>();
  const tables = factors.map((it) => it && remember(known, it, () => constantsOf(it, isSingle)));
  const { values, lost } = roundedOf(nodes.length);

  return (counters) => {
    for (let id = 0; id < opcodes.length; id++) {
      const [opcode, a, b] = [opcodes[id], firsts[id], seconds[id]];
      if (opcode === ZERO) continue;
      if (opcode === INPUT) {
        const at = locate(from.places[a], counters);
        values[id] = source.values[at];
        lost[id] = source.lost[at];
        continue;
      }
      let value = read(values, a);
      let inherited = read(lost, a);
      let own = 0;
      if (opcode !== ADD) {
        const at = factors[id]!.indexAt(counters.line, counters.problem);
        const constant = tables[id]!.values[at];
        inherited = constant * inherited + tables[id]!.lost[at] * value;
        if (!isSingle) own = productError(constant, value);
        value *= constant;
      }
      if (opcode !== MUL) {
        const term = read(values, b);
        inherited += read(lost, b);
        own += sumError(value, term);
        value += term;
      }
      const whole = opcode === FMA ? value + own : value;
      values[id] = isSingle ? Math.fround(whole) : whole;
      lost[id] = value - values[id] + own + inherited;
    }
    for (let index = 0; index < outputs.length; index++) {
      const at = locate(to.places[index], counters);
      target.values[at] = read(values, outputs[index]);
      target.lost[at] = read(lost, outputs[index]);
    }
  };
}

function read(values: Float64Array, edge: number): number {
  return isNegated(edge) ? -values[nodeOf(edge)] : values[edge];
}

/** a + b, less its rounded value. */
export function sumError(a: number, b: number): number {
  const part = a + b - a;
  return a - (a + b - part) + (b - part);
}

/** a · b, less its rounded value. Halves of 26 bits multiply exactly. */
function productError(a: number, b: number): number {
  const [aHigh, bHigh] = [highHalf(a), highHalf(b)];
  const [aLow, bLow] = [a - aHigh, b - bHigh];
  return aHigh * bHigh - a * b + aHigh * bLow + aLow * bHigh + aLow * bLow;
}

function highHalf(value: number): number {
  const stretched = (2 ** 27 + 1) * value;
  return stretched - (stretched - value);
}
