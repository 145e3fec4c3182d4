import { Constant } from '../algebra/constant.js';
import { Builder } from '../ir/builder.js';
import { Factor } from '../ir/factor.js';
import { type Edge, type Graph, isNegated, nodeOf } from '../ir/graph.js';
import type { Bounds } from '../spec/values.js';
import { remember } from '../util/arrays.js';
import { WORD_LIMIT } from './products.js';

/** Builds an integer graph, keeping the bounds of every node and noting any that could overflow. */
export class Words {
  overflows = false;
  private readonly bounds: Bounds[] = [];
  private readonly builder: Builder;
  private readonly shifted = new Map<string, Edge>();

  constructor(inputs: number) {
    this.builder = new Builder(inputs);
  }

  boundsOf(edge: Edge): Bounds {
    const { low, high } = this.bounds[nodeOf(edge)];
    return isNegated(edge) ? { low: -high, high: -low } : { low, high };
  }

  input(index: number, bounds: Bounds): Edge {
    return this.record(this.builder.input(index), bounds);
  }

  zero(): Edge {
    return this.record(this.builder.zero(), { low: 0, high: 0 });
  }

  /** @param known tighter bounds than the operands' own give, from knowing how they are related */
  add(a: Edge, b: Edge, known?: Bounds): Edge {
    const [x, y] = [this.boundsOf(a), this.boundsOf(b)];
    return this.record(
      this.builder.add(a, b),
      known ?? { low: x.low + y.low, high: x.high + y.high },
    );
  }

  /** @param operands the multiplicand's bounds on each line, where they are tighter than overall */
  mul(integers: readonly number[], a: Edge, operands?: readonly Bounds[]): Edge {
    if (integers.every((integer) => integer === 1)) return a;
    const ends = integers.flatMap((integer, line) => {
      const { low, high } = operands?.[line] ?? this.boundsOf(a);
      return [integer * low, integer * high];
    });
    this.require(Math.max(...integers.map(Math.abs)));
    const factor = Factor.perLine(integers.map((integer) => Constant.of(BigInt(integer))));
    const edge = this.builder.mul(isNegated(a) ? factor.negate() : factor, nodeOf(a));
    return this.record(edge, { low: Math.min(...ends), high: Math.max(...ends) });
  }

  /** a · 2^bits, rounded to nearest where bits is negative. */
  shift(a: Edge, bits: number): Edge {
    if (bits === 0 || this.builder.nodes[nodeOf(a)].op === 'zero') return a;
    if (isNegated(a)) return ~this.shift(~a, bits);
    return remember(this.shifted, `${a} ${bits}`, () => {
      if (bits > 0) return this.mul([2 ** bits], a);
      const bounds = this.boundsOf(a);
      // Rounding adds half a unit before it shifts.
      this.require(Math.max(-bounds.low, bounds.high) + 2 ** (-bits - 1));
      this.require(2 ** -bits / 2);
      return this.record(this.builder.round(-bits, a), roundBounds(bounds, -bits));
    });
  }

  finish(outputs: readonly Edge[]): Graph {
    return this.builder.finish(outputs);
  }

  private record(edge: Edge, bounds: Bounds): Edge {
    this.bounds[edge] = bounds;
    this.require(Math.max(-bounds.low, bounds.high));
    return edge;
  }

  /** −2³¹ counts as overflow, so that later passes may flip any sign. */
  private require(magnitude: number): void {
    if (!(magnitude < WORD_LIMIT)) this.overflows = true;
  }
}

export function roundBounds({ low, high }: Bounds, bits: number): Bounds {
  return { low: -Math.round(-low / 2 ** bits), high: Math.round(high / 2 ** bits) };
}

export function unionOf(all: readonly Bounds[]): Bounds {
  return all.reduce((a, b) => ({ low: Math.min(a.low, b.low), high: Math.max(a.high, b.high) }));
}
