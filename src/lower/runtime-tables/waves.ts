/** The routines that compute a cosine and a sine with no library. They work in an array of those two numbers. */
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

/** What the double nearest to π leaves out. */
const PI_REMAINDER = 1.2246467991473532e-16;
/** Up to π/4, so many terms of the series are exact to one double, and to two. */
const TERMS = [8, 12];

export function halfPi(reals: Reals): Real {
  return reals.constant(Math.PI / 2, PI_REMAINDER / 2);
}

/** `series` takes its angle from the first number. `sincos` takes a fraction of π. */
export function waveRoutines(kernel: string, parts: number): Record<'series' | 'sincos', Routine> {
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
    const x = reals.kept(reals.load(wave, 0));
    const square = reals.kept(reals.product(x, x));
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
    note: 'The cosine and sine of the first number, which is at most pi/4.',
    parameters: [wave],
    body,
  };
}

function sincosRoutine(name: string, reals: Reals, series: Routine): Routine {
  const wave = parameter('wave', typeOf('f64'), false, false);
  const [angle, divisor, i] = ['angle', 'over', 'i'].map((it) => variable(it, 'int'));
  const quarters = bind('quarters', over(plus(times(4, angle), divisor), times(2, divisor)));
  // The difference may be negative, which a count may not be.
  const rest = subtracted(
    cast('f64', times(2, angle)),
    cast('f64', times(quarters.variable, divisor)),
  );
  const reducing = reals.block(() =>
    reals.store(
      wave,
      0,
      reals.quotient(
        reals.product(halfPi(reals), reals.kept(reals.exact(rest))),
        cast('f64', divisor),
      ),
    ),
  );
  const turning = reals.block(() => {
    const cosine = reals.kept(reals.load(wave, 0));
    return [
      ...reals.store(wave, 0, reals.negation(reals.load(wave, 1))),
      ...reals.store(wave, 1, cosine),
    ];
  });
  return {
    name,
    note: 'The cosine and sine of pi * angle / over.',
    parameters: [wave, angle, divisor],
    body: [
      quarters,
      ...reducing,
      call(series, wave),
      forEach(i, [0, quarters.variable], ...turning),
    ],
  };
}
