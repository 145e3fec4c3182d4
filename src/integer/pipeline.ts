/** A fixed-point kernel as hardware: a register after every operation, and delays to keep in step. */
import { flatten } from '../ir/evaluate.js';
import { countUses, type Edge, type Graph, isNegated, type Node, nodeOf } from '../ir/graph.js';
import type { Kernel, Unrolled } from '../kernel/kernel.js';
import { programOf } from '../kernel/sweep.js';
import { absorbNegations } from '../passes/absorb-negations.js';
import { foldExactly } from '../passes/fold-constants.js';
import { removeDeadCode } from '../passes/remove-dead-code.js';
import type { Bounds } from '../spec/values.js';
import { largest, remember, sum } from '../util/arrays.js';
import { boundsOf } from './bounds.js';
import { negateBoundsIf } from './words.js';

/** An input, or the register that holds an operation's result. */
export interface Signal {
  readonly node: Node;
  readonly operands: readonly ShiftedSignal[];
  /** The clock cycle, counted from the input, in which the signal is ready. */
  readonly stage: number;
  readonly width: number;
  /** How many cycles the signal must be delayed for its last reader. */
  delays: number;
}

/** Multiplying by a power of two is only wiring, so it is part of reading a signal. */
export interface ShiftedSignal {
  readonly signal: Signal;
  readonly shift: number;
  readonly isNegated: boolean;
}

export interface Pipeline {
  readonly signals: readonly Signal[];
  readonly outputs: readonly ShiftedSignal[];
  readonly outputWidth: number;
  readonly cost: HardwareCost;
}

export interface HardwareCost {
  /** Clocks from an input to its output. */
  latency: number;
  /** One for each addition, rounding and negation. */
  adders: number;
  multipliers: number;
  registerBits: number;
}

/** The bits of the narrowest two's complement number that holds these bounds. */
function widthOf({ low, high }: Bounds): number {
  let width = 1;
  while (low < -(2 ** (width - 1)) || high >= 2 ** (width - 1)) width++;
  return width;
}

function negatedIf(condition: boolean, operand: ShiftedSignal): ShiftedSignal {
  return { ...operand, isNegated: operand.isNegated !== condition };
}

/** A block's sweeps are joined with no product merged, as a merged shift would need a multiplier. */
function wholeGraph({ form }: Kernel): Graph {
  const { sweeps } = form as Unrolled;
  if (sweeps.length === 1) return sweeps[0].graph;
  return absorbNegations(removeDeadCode(foldExactly(flatten(programOf(sweeps)))));
}

const pipelines = new WeakMap<Kernel, Pipeline>();

export function pipelineOf(kernel: Kernel): Pipeline {
  return remember(pipelines, kernel, () => planPipeline(kernel));
}

function planPipeline(kernel: Kernel): Pipeline {
  const facts = kernel.arithmetic.facts!;
  const graph = wholeGraph(kernel);
  const bounds = boundsOf(graph, kernel.spec.inputBits);
  const signals: Signal[] = [];
  const values: ShiftedSignal[] = [];
  const read = (edge: Edge): ShiftedSignal => negatedIf(isNegated(edge), values[nodeOf(edge)]);
  const add = (node: Node, operands: readonly ShiftedSignal[], width: number): ShiftedSignal => {
    const stage = largest([0, ...operands.map(({ signal }) => signal.stage + 1)]);
    const signal = { node, operands, stage, width, delays: 0 };
    signals.push(signal);
    return { signal, shift: 0, isNegated: false };
  };
  const valueOf = (node: Node, id: number): ShiftedSignal => {
    const operands = node.args.map(read);
    if (operands.length !== 1) return add(node, operands, widthOf(bounds[id]));
    const [operand] = operands;
    const constant = node.op === 'mul' ? node.factor.at(0).double : NaN;
    const shift = Math.log2(Math.abs(constant));
    if (Number.isInteger(shift))
      return negatedIf(constant < 0, { ...operand, shift: operand.shift + shift });
    // Products and roundings are odd functions, so a negation passes through them to the next adder.
    const width = widthOf(negateBoundsIf(operand.isNegated, bounds[id]));
    return negatedIf(operand.isNegated, add(node, [{ ...operand, isNegated: false }], width));
  };
  const uses = countUses(graph);
  graph.nodes.forEach((node, id) => {
    if (uses[id] > 0) values[id] = valueOf(node, id);
  });
  const outputs = graph.outputs.map((edge) => {
    const output = read(edge);
    if (!output.isNegated) return output;
    const width = widthOf(negateBoundsIf(isNegated(edge), bounds[nodeOf(edge)]));
    return add({ op: 'add', args: [edge] }, [output], width);
  });

  const latency = Math.max(1, largest(outputs.map(({ signal }) => signal.stage)));
  const hold = ({ signal }: ShiftedSignal, until: number): void => {
    signal.delays = Math.max(signal.delays, until - signal.stage);
  };
  for (const { operands, stage } of signals)
    for (const operand of operands) hold(operand, stage - 1);
  for (const output of outputs) hold(output, latency);

  const count = (...ops: Node['op'][]): number =>
    signals.filter(({ node }) => ops.includes(node.op)).length;
  const dataBits = sum(
    signals.map(({ width, delays, stage }) => width * (delays + Number(stage > 0))),
  );
  return {
    signals,
    outputs,
    outputWidth: widthOf({ low: facts.outputMin, high: facts.outputMax }),
    cost: {
      latency,
      adders: count('add', 'round'),
      multipliers: count('mul'),
      registerBits: dataBits + latency,
    },
  };
}
