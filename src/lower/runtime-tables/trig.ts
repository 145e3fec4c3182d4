/** Builds the routines that compute a cosine and a sine with no library. Both results go into the array `wave`. */
import {
  bind,
  call,
  cast,
  forEach,
  minus,
  over,
  parameter,
  plus,
  set,
  start,
  times,
  typeOf,
  variable,
} from '../../code/build.js';
import type { Routine } from '../../code/tree.js';
import { added, double, multiplied, type Real, Reals, subtracted } from './reals.js';

/** The difference between π and the double nearest to it. */
const PI_REMAINDER = 1.2246467991473532e-16;
/** The terms of the Taylor series that angles up to π/4 need, for a double and for a double-double. */
const TERMS = [8, 12];

export function halfPi(reals: Reals): Real {
  return reals.constant(Math.PI / 2, PI_REMAINDER / 2);
}

/** `series` reads its angle from the start of `wave`. `sincos` takes its angle as a fraction of π. */
export function trigRoutines(kernel: string, parts: number): Record<'series' | 'sincos', Routine> {
  const series = seriesRoutine(`${kernel}_series`, new Reals(parts));
  return { series, sincos: sincosRoutine(`${kernel}_sincos`, new Reals(parts), series) };
}

function seriesRoutine(name: string, reals: Reals): Routine {
  const wave = parameter('wave', typeOf('f64'), false, false);
  const [term, terms] = [variable('term', 'int'), TERMS[reals.parts - 1]];
  const sums = ['cosine', 'sine'].map((it) =>
    [it, `${it}_low`].slice(0, reals.parts).map((part) => variable(part, 'f64')),
  );
  const body = reals.block(() => {
    const x = reals.bound(reals.load(wave, 0));
    const square = reals.bound(reals.product(x, x));
    const order = bind('order', cast('f64', minus(2 * terms, times(2, term))));
    const steps = reals.block(() =>
      sums.flatMap((sum, i) => {
        const divisor = multiplied(
          order.variable,
          (i === 0 ? subtracted : added)(order.variable, double(1)),
        );
        const next = reals.complement(reals.product(reals.quotient(square, divisor), sum));
        return sum.map((it, part) => set(it, next[part]));
      }),
    );
    return [
      ...sums.flatMap((sum) => sum.map((it, part) => start(it, reals.constant(1)[part]))),
      forEach(term, [0, terms], order, ...steps),
      ...reals.store(wave, 0, sums[0]),
      ...reals.block(() => reals.store(wave, 1, reals.product(x, sums[1]))),
    ];
  });
  return {
    name,
    note: 'Replaces the angle in wave, at most pi/4, by its cosine and sine.',
    parameters: [wave],
    body,
  };
}

function sincosRoutine(name: string, reals: Reals, series: Routine): Routine {
  const wave = parameter('wave', typeOf('f64'), false, false);
  const [angle, divisor, i] = ['angle', 'over', 'i'].map((it) => variable(it, 'int'));
  const quarters = bind('quarters', over(plus(times(4, angle), divisor), times(2, divisor)));
  // The subtraction is in doubles, as its result may be negative and a count may not.
  const rest = subtracted(
    cast('f64', times(2, angle)),
    cast('f64', times(quarters.variable, divisor)),
  );
  const reducing = reals.block(() =>
    reals.store(
      wave,
      0,
      reals.quotient(
        reals.product(halfPi(reals), reals.bound(reals.exact(rest))),
        cast('f64', divisor),
      ),
    ),
  );
  const rotating = reals.block(() => {
    const cosine = reals.bound(reals.load(wave, 0));
    return [
      ...reals.store(wave, 0, reals.negation(reals.load(wave, 1))),
      ...reals.store(wave, 1, cosine),
    ];
  });
  return {
    name,
    note: 'Stores the cosine and sine of pi * angle / over in wave.',
    parameters: [wave, angle, divisor],
    body: [
      quarters,
      ...reducing,
      call(series, wave),
      forEach(i, [0, quarters.variable], ...rotating),
    ],
  };
}
