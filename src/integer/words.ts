/** An integer graph in the making, with the bounds of each of its 32-bit words. */
import { Constant } from '../algebra/constant.js';
import { Builder } from '../ir/builder.js';
import { Factor } from '../ir/factor.js';
import { type Edge, type Graph, isNegated, nodeOf } from '../ir/graph.js';
import type { Bounds } from '../spec/values.js';
import { remember } from '../util/arrays.js';
import { twoTo, WORD_LIMIT } from './products.js';

/**
 * Records operations, tracks the bounds of every node, and notes whether any node could overflow.
 * Most plans are thrown away, so the graph and its exact constants are built only in `finish`.
 */
export class Words {
  overflows = false;
  private readonly bounds: Bounds[] = [];
  private readonly steps: ((builder: Builder) => Edge)[] = [];
  private readonly zeros = new Set<Edge>();
  private readonly shifted = new Map<number, Edge>();

  constructor(private readonly inputs: number) {}

  boundsOf(edge: Edge): Bounds {
    return negateBoundsIf(isNegated(edge), this.bounds[nodeOf(edge)]);
  }

  input(index: number, bounds: Bounds): Edge {
    return this.record((builder) => builder.input(index), bounds);
  }

  zero(): Edge {
    const edge = this.record((builder) => builder.zero(), { low: 0, high: 0 });
    this.zeros.add(edge);
    return edge;
  }

  /** @param bounds those of the sum, where the operands are correlated and so cannot both be extreme */
  add(a: Edge, b: Edge, bounds?: Bounds): Edge {
    const [x, y] = [this.boundsOf(a), this.boundsOf(b)];
    bounds ??= { low: x.low + y.low, high: x.high + y.high };
    return this.record((builder) => builder.add(a, b), bounds);
  }

  /** @param operands the multiplicand's bounds on each line, where they are tighter than overall */
  mul(integers: readonly number[], a: Edge, operands?: readonly Bounds[]): Edge {
    if (integers.every((integer) => integer === 1)) return a;
    const bounds = { low: Infinity, high: -Infinity };
    integers.forEach((integer, line) => {
      const { low, high } = operands?.[line] ?? this.boundsOf(a);
      bounds.low = Math.min(bounds.low, integer * low, integer * high);
      bounds.high = Math.max(bounds.high, integer * low, integer * high);
      this.checkFits(Math.abs(integer));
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
      this.checkFits(Math.max(-bounds.low, bounds.high) + twoTo(-bits - 1));
      this.checkFits(twoTo(-bits) / 2);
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
    this.checkFits(Math.max(-bounds.low, bounds.high));
    return this.steps.push(step) - 1;
  }

  /** −2³¹ counts as overflow, so that later passes may flip any sign. */
  private checkFits(magnitude: number): void {
    if (!(magnitude < WORD_LIMIT)) this.overflows = true;
  }
}

export function negateBoundsIf(condition: boolean, bounds: Bounds): Bounds {
  return condition ? { low: -bounds.high, high: -bounds.low } : bounds;
}

export function roundBounds({ low, high }: Bounds, bits: number): Bounds {
  return { low: -Math.round(-low / twoTo(bits)), high: Math.round(high / twoTo(bits)) };
}

export function unionOf(all: readonly Bounds[]): Bounds {
  return all.reduce((a, b) => ({ low: Math.min(a.low, b.low), high: Math.max(a.high, b.high) }));
}
