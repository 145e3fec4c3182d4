/** The one evaluator. Its ring decides whether it computes floats, residues, proofs or ranges. */
import type { Constant } from '../algebra/constant.js';
import { tabulate } from '../util/arrays.js';
import { Builder } from './builder.js';
import { Factor } from './factor.js';
import { type Edge, type Graph, isNegated, negate, type Node, nodeOf } from './graph.js';
import { locate, type Program, sizeOf } from './program.js';
import { execute } from './statements.js';

export interface Ring<T> {
  zero(): T;
  add(a: T, b: T): T;
  negate(a: T): T;
  scale(constant: Constant, a: T): T;
  /** A ring needs this only if fusing differs from `add` after `scale`. */
  fma?(constant: Constant, a: T, addend: T): T;
  /** A ring needs this only for integer graphs. */
  round?(bits: number, a: T): T;
}

interface Trace<T> {
  /** The lanes of node 0, then of node 1, and so on. */
  readonly values: T[];
  readonly outputs: T[];
}

/** Runs a graph for the lines that start at `line`. Vectors are laid end to end. */
export function trace<T>(
  graph: Graph,
  ring: Ring<T>,
  inputs: readonly T[],
  line = 0,
  problem = 0,
): Trace<T> {
  const { width } = graph;
  const values: T[] = [];
  const read = (edge: Edge, lane: number): T => {
    const value = values[nodeOf(edge) * width + lane];
    return isNegated(edge) ? ring.negate(value) : value;
  };
  const compute = (node: Node, lane: number): T => {
    const { args } = node;
    switch (node.op) {
      case 'input':
        return inputs[node.index * width + lane];
      case 'zero':
        return ring.zero();
      case 'add':
        return ring.add(read(args[0], lane), read(args[1], lane));
      case 'mul':
        return ring.scale(node.factor.at(line + lane, problem), read(args[0], lane));
      case 'fma': {
        const constant = node.factor.at(line + lane, problem);
        const [a, addend] = [read(args[0], lane), read(args[1], lane)];
        return ring.fma ? ring.fma(constant, a, addend) : ring.add(ring.scale(constant, a), addend);
      }
      case 'seam':
        return read(args[0], lane);
      case 'round':
        if (!ring.round) throw new TypeError('this ring cannot run an integer graph');
        return ring.round(node.bits, read(args[0], lane));
      case 'gather':
        return read(args[Math.floor(node.mask[lane] / width)], node.mask[lane] % width);
    }
  };
  for (const node of graph.nodes) {
    for (let lane = 0; lane < width; lane++) values.push(compute(node, lane));
  }
  const outputs = tabulate(graph.outputs.length * width, (i) =>
    read(graph.outputs[Math.floor(i / width)], i % width),
  );
  return { values, outputs };
}

export function evaluate<T>(program: Program, ring: Ring<T>, input: readonly T[]): T[] {
  const buffers: Record<string, T[]> = { input: [...input] };
  for (const [name, shape] of Object.entries({ ...program.scratch, output: program.output })) {
    buffers[name] = new Array<T>(sizeOf(shape));
  }
  execute(program.body, ({ graph, from, to }) => {
    const source = buffers[from.buffer];
    const target = buffers[to.buffer];
    const { width } = graph;
    return (counters) => {
      const inputs: T[] = [];
      for (const place of from.places) {
        const start = locate(place, counters);
        for (let lane = 0; lane < width; lane++) inputs.push(source[start + lane]);
      }
      const { outputs } = trace(graph, ring, inputs, counters.line, counters.problem);
      to.places.forEach((place, index) => {
        const start = locate(place, counters);
        for (let lane = 0; lane < width; lane++)
          target[start + lane] = outputs[index * width + lane];
      });
    };
  });
  return buffers.output;
}

/** Unrolls a program's loops and lanes into one scalar graph. */
export function flatten(program: Program): Graph {
  const builder = new Builder(sizeOf(program.input));
  const recorder: Ring<Edge> = {
    zero: () => builder.zero(),
    add: (a, b) => builder.add(a, b),
    negate,
    scale: (constant, a) => builder.mul(constant, a),
    fma: (constant, a, addend) => builder.fma(Factor.of(constant), a, addend),
    round: (bits, a) => builder.round(bits, a),
  };
  return builder.finish(evaluate(program, recorder, builder.allInputs()));
}
