/** A fixed-point kernel as hardware: a register after every operation, and delays to keep in step. */
import { countUses, type Edge, isNegated, type Node, nodeOf } from '../ir/graph.js';
import type { Bounds, Kernel } from '../kernel/kernel.js';
import { largest, sum } from '../util/arrays.js';

/** An input, or the register that holds an operation's result. */
export interface Signal {
  readonly node: Node;
  readonly operands: readonly Operand[];
  /** The clock, counted from the input, on which it is ready. */
  readonly stage: number;
  readonly width: number;
  /** How many clocks it must be held for its last reader. */
  delays: number;
}

/** Multiplying by a power of two is only wiring, so it is part of reading a signal. */
export interface Operand {
  readonly signal: Signal;
  readonly shift: number;
  readonly isNegated: boolean;
}

export interface Pipeline {
  readonly signals: readonly Signal[];
  readonly outputs: readonly Operand[];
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

/** The bits of the narrowest two's complement number that holds these. */
function widthOf({ low, high }: Bounds): number {
  let width = 1;
  while (low < -(2 ** (width - 1)) || high >= 2 ** (width - 1)) width++;
  return width;
}

export function planPipeline({ sweeps: [{ graph }], fixedPoint, facts }: Kernel): Pipeline {
  const signals: Signal[] = [];
  const values: Operand[] = [];
  const read = (edge: Edge): Operand => ({ ...values[nodeOf(edge)], isNegated: isNegated(edge) });
  const add = (node: Node, operands: readonly Operand[], bounds: Bounds): Operand => {
    const stage = largest([0, ...operands.map(({ signal }) => signal.stage + 1)]);
    const signal = { node, operands, stage, width: widthOf(bounds), delays: 0 };
    signals.push(signal);
    return { signal, shift: 0, isNegated: false };
  };
  const uses = countUses(graph);
  graph.nodes.forEach((node, id) => {
    if (uses[id] === 0) return;
    const operands = node.args.map(read);
    const shift = node.op === 'mul' ? Math.log2(node.factor.at(0).double) : NaN;
    values[id] = Number.isInteger(shift)
      ? { ...operands[0], shift: operands[0].shift + shift }
      : add(node, operands, fixedPoint!.bounds[id]);
  });
  const outputs = graph.outputs.map((edge) => {
    if (!isNegated(edge)) return read(edge);
    const { low, high } = fixedPoint!.bounds[nodeOf(edge)];
    return add({ op: 'add', args: [edge] }, [read(edge)], { low: -high, high: -low });
  });

  const latency = Math.max(1, largest(outputs.map(({ signal }) => signal.stage)));
  const hold = ({ signal }: Operand, until: number): void => {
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
    outputWidth: widthOf({ low: facts!.outputMin, high: facts!.outputMax }),
    cost: {
      latency,
      adders: count('add', 'round'),
      multipliers: count('mul'),
      registerBits: dataBits + latency,
    },
  };
}
