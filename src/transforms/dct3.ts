/** A dct3 built from dct4s, each of which is cheapest with its outputs scaled in some way. */
import { Constant } from '../algebra/constant.js';
import type { Builder } from '../ir/builder.js';
import type { Edge } from '../ir/graph.js';
import { fromBothEnds, remember, tabulate } from '../util/arrays.js';

export type Scale = readonly Constant[];

/** A transform that can divide its outputs by any scale. */
export interface Scalable {
  /** The scale s for which `build` takes the fewest operations. */
  freeScale(n: number): Scale;
  /** The transform of x, with output l divided by s[l]. */
  build(builder: Builder, x: readonly Edge[], s: Scale): Edge[];
}

/** y[l], y[n−1−l] = dct3(even inputs)[l] ± dct4(odd inputs)[l], so those two outputs share a scale. */
export function dct3From(dct4: Scalable): Scalable {
  const freeScale = bySize((n) => (n === 1 ? [Constant.ONE] : mirror(dct4.freeScale(n / 2))));
  const build: Scalable['build'] = (builder, x, s) => {
    const n = x.length;
    if (n === 1) return rescale(builder, x, freeScale(1), s);
    if (s.some(({ key }, l) => key !== s[n - 1 - l].key)) {
      return rescale(builder, build(builder, x, freeScale(n)), freeScale(n), s);
    }
    const h = s.slice(0, n / 2);
    const everyOther = (start: number): Edge[] => tabulate(n / 2, (l) => x[2 * l + start]);
    const even = build(builder, everyOther(0), h);
    const odd = dct4.build(builder, everyOther(1), h);
    return fromBothEnds(n, (l) => [builder.add(even[l], odd[l]), builder.sub(even[l], odd[l])]);
  };
  return { freeScale, build };
}

export function rescale(builder: Builder, y: readonly Edge[], from: Scale, to: Scale): Edge[] {
  const ratio = (l: number): Constant =>
    from[l].key === to[l].key ? Constant.ONE : from[l].over(to[l]);
  return y.map((edge, l) => builder.mul(ratio(l), edge));
}

export function bySize(compute: (n: number) => Scale): (n: number) => Scale {
  const cache = new Map<number, Scale>();
  return (n) => remember(cache, n, () => compute(n));
}

export function mirror(half: Scale): Scale {
  return [...half, ...half.toReversed()];
}
