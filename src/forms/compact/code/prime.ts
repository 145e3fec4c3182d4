/** Builds a butterfly that loops over its radix, an odd prime. Inputs ±t share products, and so do outputs ±q. */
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
import type { Address, Expression, Statement, Type } from '../../../code/tree.js';
import { scaled } from '../../../lower/products.js';
import type { RoundAccess } from './loop-nest.js';

export interface PrimePass {
  readonly radix: Expression;
  readonly largestRadix: number;
  readonly type: Type;
  readonly isSine: boolean;
  readonly twiddle: (slot: Count) => Expression;
  /** Entry 2i is cos(2πi/radix), and entry 2i + 1 the sine. In q31 the pass's gain follows the last of them. */
  readonly root: (entry: Count) => Expression;
}

export function primeButterfly(
  { radix, largestRadix, type, isSine, twiddle, root }: PrimePass,
  access: RoundAccess,
): Statement[] {
  const [add, sub] = (['add', 'sub'] as const).map(
    (op) => (a: Expression, b: Expression) => apply(op, type, a, b),
  );
  // These are the prologue, and the bodies of the loops over input pairs, output pairs and the terms of a sum.
  const [prologue, inputLoop, outputLoop, sumLoop]: Statement[][] = [[], [], [], []];
  const local = (
    body: Statement[],
    name: string,
    value: Expression,
    isMutable = false,
  ): Expression => {
    const statement = { ...bind(name, value), isMutable };
    body.push(statement);
    return statement.variable;
  };
  const addTo = (total: Expression, term: Expression): Statement => set(total, add(total, term));
  const t = variable('t', 'offset');
  const q = variable('q', 'offset');
  const half = local(prologue, 'half', over(radix, 2));
  const pairs = allocate('terms', type, 2 * (largestRadix - 1));
  const pair = (index: Count, which: number): Address =>
    at(pairs.buffer, plus(times(4, index), which));
  const scaledDown = (entry: Count, value: Expression): Expression =>
    type.element === 'i32' ? scaled(root(entry), value) : value;
  const first = [0, 1].map((part) =>
    local(prologue, `middle${part}`, scaledDown(times(2, radix), access.get(part, false, 0))),
  );
  const totals = first.map((it, part) => local(prologue, `total${part}`, it, true));

  const [c, s] = ['c', 's'].map((name, i) => local(inputLoop, name, twiddle(plus(times(2, t), i))));
  const [[a, b], [d, e]] = [false, true].map((isBack) => {
    const name = isBack ? 'below' : 'above';
    const [x, y] = [0, 1].map((part) =>
      local(inputLoop, `${name}${part}`, access.get(part, isBack, plus(t, Number(!isBack)))),
    );
    return [sub(scaled(c, x), scaled(s, y)), add(scaled(c, y), scaled(s, x))].map((it, part) =>
      local(inputLoop, `${name}_twiddled${part}`, it),
    );
  });
  // Term −t is stored as its conjugate.
  inputLoop.push(
    ...[add(a, d), sub(b, e), sub(a, d), add(b, e)].map((it, which) => store(pair(t, which), it)),
    ...totals.map((it, part) => addTo(it, scaledDown(0, load(pair(t, part))))),
  );

  const angle = local(outputLoop, 'angle', plus(q, 1), true);
  const term = (index: Count, which: number): Expression =>
    scaled(root(plus(times(2, angle), which >> 1)), load(pair(index, which)));
  const sums = [0, 1, 2, 3].map((which) => {
    const initial = which < 2 ? add(first[which], term(0, which)) : term(0, which);
    return local(outputLoop, `sum${which}`, initial, true);
  });
  sumLoop.push(
    set(angle, plus(plus(angle, q), 1)),
    when(atLeast(angle, radix), set(angle, minus(angle, radix))),
    ...sums.map((it, which) => addTo(it, term(t, which))),
  );
  const [evenRe, evenIm, oddRe, oddIm] = sums;
  const mirrored = isSine
    ? [negated(add(evenRe, oddIm)), sub(evenIm, oddRe)]
    : [add(evenRe, oddIm), sub(oddRe, evenIm)];
  outputLoop.push(
    forEach(t, [1, half], ...sumLoop),
    ...mirrored.map((it, part) => access.put(part, true, times(2, q), it)),
    ...[sub(evenRe, oddIm), add(evenIm, oddRe)].map((it, part) =>
      access.put(part, false, plus(times(2, q), 2), it),
    ),
  );
  return [
    pairs,
    ...prologue,
    forEach(t, [0, half], ...inputLoop),
    ...totals.map((it, part) => access.put(part, false, 0, it)),
    forEach(q, [0, half], ...outputLoop),
  ];
}
