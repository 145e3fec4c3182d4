import { Constant } from '../algebra/constant.js';
import { Builder } from '../ir/builder.js';
import { Factor } from '../ir/factor.js';
import { type Edge, type Graph, isNegated, nodeOf } from '../ir/graph.js';
import type { Bounds } from '../spec/values.js';
import { remember } from '../util/arrays.js';
import { twoTo, WORD_LIMIT } from './products.js';

/**
 * Plans an integer graph, keeping the bounds of every node and noting any that could overflow.
 * Most plans are thrown away, so the graph and its exact constants wait for `finish`.
 */
export class Words {
  overflows = false;
  private readonly bounds: Bounds[] = [];
  private readonly steps: ((builder: Builder) => Edge)[] = [];
  private readonly zeros = new Set<Edge>();
  private readonly shifted = new Map<number, Edge>();

  constructor(private readonly inputs: number) {}

  boundsOf(edge: Edge): Bounds {
    const { low, high } = this.bounds[nodeOf(edge)];
    return isNegated(edge) ? { low: -high, high: -low } : { low, high };
  }

  input(index: number, bounds: Bounds): Edge {
    return this.record((builder) => builder.input(index), bounds);
  }

  zero(): Edge {
    const edge = this.record((builder) => builder.zero(), { low: 0, high: 0 });
    this.zeros.add(edge);
    return edge;
  }

  /** @param known tighter bounds than the operands' own give, from knowing how they are related */
  add(a: Edge, b: Edge, known?: Bounds): Edge {
    const [x, y] = [this.boundsOf(a), this.boundsOf(b)];
    return this.record(
      (builder) => builder.add(a, b),
      known ?? { low: x.low + y.low, high: x.high + y.high },
    );
  }

  /** @param operands the multiplicand's bounds on each line, where they are tighter than overall */
  mul(integers: readonly number[], a: Edge, operands?: readonly Bounds[]): Edge {
    if (integers.every((integer) => integer === 1)) return a;
    const bounds = { low: Infinity, high: -Infinity };
    integers.forEach((integer, line) => {
      const { low, high } = operands?.[line] ?? this.boundsOf(a);
      bounds.low = Math.min(bounds.low, integer * low, integer * high);
      bounds.high = Math.max(bounds.high, integer * low, integer * high);
      this.require(Math.abs(integer));
    });
    return this.record((builder) => {
      const factor = Factor.perLine(integers.map((integer) => Constant.of(BigInt(integer))));
      return builder.mul(isNegated(a) ? factor.negate() : factor, nodeOf(a));
    }, bounds);
  }

  /** a · 2^bits, rounded to nearest where bits is negative. */
  shift(a: Edge, bits: number): Edge {
    if (bits === 0 || this.zeros.has(nodeOf(a))) return a;
    if (isNegated(a)) return ~this.shift(~a, bits);
    // No shift that fits a word is near 128 bits, so the keys differ.
    return remember(this.shifted, 256 * a + bits, () => {
      if (bits > 0) return this.mul([twoTo(bits)], a);
      const bounds = this.boundsOf(a);
      // Rounding adds half a unit before it shifts.
      this.require(Math.max(-bounds.low, bounds.high) + twoTo(-bits - 1));
      this.require(twoTo(-bits) / 2);
      return this.record((builder) => builder.round(-bits, a), roundBounds(bounds, -bits));
    });
  }

  finish(outputs: readonly Edge[]): Graph {
    const builder = new Builder(this.inputs);
    for (const step of this.steps) step(builder);
    return builder.finish(outputs);
  }

  private record(step: (builder: Builder) => Edge, bounds: Bounds): Edge {
    this.bounds.push(bounds);
    this.require(Math.max(-bounds.low, bounds.high));
    return this.steps.push(step) - 1;
  }

  /** −2³¹ counts as overflow, so that later passes may flip any sign. */
  private require(magnitude: number): void {
    if (!(magnitude < WORD_LIMIT)) this.overflows = true;
  }
}

export function roundBounds({ low, high }: Bounds, bits: number): Bounds {
  return { low: -Math.round(-low / twoTo(bits)), high: Math.round(high / twoTo(bits)) };
}

export function unionOf(all: readonly Bounds[]): Bounds {
  return all.reduce((a, b) => ({ low: Math.min(a.low, b.low), high: Math.max(a.high, b.high) }));
}
