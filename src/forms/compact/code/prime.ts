/** The butterfly that loops over its radix, an odd prime. Terms t and −t share their products, and so do children. */
import {
  allocate,
  apply,
  at,
  atLeast,
  bind,
  type Count,
  forEach,
  load,
  minus,
  negated,
  over,
  plus,
  set,
  store,
  times,
  variable,
  when,
} from '../../../code/build.js';
import type { Expression, Statement, Type } from '../../../code/tree.js';
import { scaled } from '../../../lower/products.js';
import type { Cells } from './loop-nest.js';

export interface Prime {
  readonly radix: Expression;
  readonly largest: number;
  readonly type: Type;
  readonly isSine: boolean;
  readonly twiddle: (slot: Count) => Expression;
  /** The cosine of i/radix of a turn is entry 2i, and its sine the next. In q31 the pass's gain follows them. */
  readonly root: (entry: Count) => Expression;
}

export function primeButterfly(
  { radix, largest, type, isSine, twiddle, root }: Prime,
  cells: Cells,
): Statement[] {
  const [add, sub] = (['add', 'sub'] as const).map(
    (op) => (a: Expression, b: Expression) => apply(op, type, a, b),
  );
  // The statements before the loops, for each pair of terms, for each pair of children, and for each term of those.
  const [start, pairing, child, summing]: Statement[][] = [[], [], [], []];
  const keep = (
    where: Statement[],
    name: string,
    value: Expression,
    isMutable = false,
  ): Expression => {
    const statement = { ...bind(name, value), isMutable };
    where.push(statement);
    return statement.variable;
  };
  const raise = (total: Expression, term: Expression): Statement => set(total, add(total, term));
  const t = variable('t', 'offset');
  const q = variable('q', 'offset');
  const half = keep(start, 'half', over(radix, 2));
  const pairs = allocate('terms', type, 2 * (largest - 1));
  const pair = (index: Count, which: number): ReturnType<typeof at> =>
    at(pairs.buffer, plus(times(4, index), which));
  const shrunk = (entry: Count, value: Expression): Expression =>
    type.element === 'i32' ? scaled(root(entry), value) : value;
  const first = [0, 1].map((part) =>
    keep(start, `middle${part}`, shrunk(times(2, radix), cells.get(part, false, 0))),
  );
  const totals = first.map((it, part) => keep(start, `total${part}`, it, true));

  const [c, s] = ['c', 's'].map((name, i) => keep(pairing, name, twiddle(plus(times(2, t), i))));
  const [[a, b], [d, e]] = [false, true].map((isBack) => {
    const name = isBack ? 'below' : 'above';
    const [x, y] = [0, 1].map((part) =>
      keep(pairing, `${name}${part}`, cells.get(part, isBack, plus(t, Number(!isBack)))),
    );
    return [sub(scaled(c, x), scaled(s, y)), add(scaled(c, y), scaled(s, x))].map((it, part) =>
      keep(pairing, `${name}_turned${part}`, it),
    );
  });
  // Term −t is the conjugate of what is held.
  pairing.push(
    ...[add(a, d), sub(b, e), sub(a, d), add(b, e)].map((it, which) => store(pair(t, which), it)),
    ...totals.map((it, part) => raise(it, shrunk(0, load(pair(t, part))))),
  );

  const angle = keep(child, 'angle', plus(q, 1), true);
  const term = (index: Count, which: number): Expression =>
    scaled(root(plus(times(2, angle), which >> 1)), load(pair(index, which)));
  const sums = [0, 1, 2, 3].map((which) =>
    keep(
      child,
      `sum${which}`,
      which < 2 ? add(first[which], term(0, which)) : term(0, which),
      true,
    ),
  );
  summing.push(
    set(angle, plus(plus(angle, q), 1)),
    when(atLeast(angle, radix), set(angle, minus(angle, radix))),
    ...sums.map((it, which) => raise(it, term(t, which))),
  );
  const [evenRe, evenIm, oddRe, oddIm] = sums;
  const mirrored = isSine
    ? [negated(add(evenRe, oddIm)), sub(evenIm, oddRe)]
    : [add(evenRe, oddIm), sub(oddRe, evenIm)];
  child.push(
    forEach(t, [1, half], ...summing),
    ...mirrored.map((it, part) => cells.put(part, true, times(2, q), it)),
    ...[sub(evenRe, oddIm), add(evenIm, oddRe)].map((it, part) =>
      cells.put(part, false, plus(times(2, q), 2), it),
    ),
  );
  return [
    pairs,
    ...start,
    forEach(t, [0, half], ...pairing),
    ...totals.map((it, part) => cells.put(part, false, 0, it)),
    forEach(q, [0, half], ...child),
  ];
}
