/** Computes a chirp's frequency response, as `responseOf` in transforms/chirp.ts does, by a Stockham FFT in doubles. */
import {
  allocate,
  at,
  bind,
  call,
  cast,
  type Count,
  forEach,
  less,
  load,
  minus,
  over,
  parameter,
  plus,
  remainder,
  repeat,
  set,
  start,
  store,
  times,
  typeOf,
  variable,
  when,
} from '../../code/build.js';
import type { Buffer, Expression, Routine, Statement } from '../../code/tree.js';
import type { Spec } from '../../spec/spec.js';
import { workingType } from '../../spec/storage.js';
import { added, divided, double, multiplied, subtracted } from './reals.js';

/** The routine takes the address to fill, a scratch array of 4M doubles, n, the period and M. */
export function responseRoutine(spec: Spec, sincos: Routine): Routine {
  const to = parameter('to', typeOf(workingType(spec)), false);
  const work = parameter('work', typeOf('f64'), false, false);
  const names = ['n', 'period', 'padded', 't', 'square', 'from', 'done', 'radix', 'q', 'r', 'j'];
  const [n, period, M, t, square, from, done, radix, q, r, j] = names.map((it) =>
    variable(it, 'int'),
  );
  const [wave, chirp] = ['wave', 'chirp'].map((it) => allocate(it, typeOf('f64'), 2));
  const valueAt = (buffer: Buffer, index: Count = 0): Expression[] =>
    [0, 1].map((part) => load(at(buffer, plus(times(2, index), part))));
  const storeAt = (index: Count, value: readonly Expression[]): Statement[] =>
    value.map((it, part) => store(at(work, plus(times(2, index), part)), it));
  /** z · conj(w) */
  const timesConjugate = (
    [a, b]: readonly Expression[],
    [c, s]: readonly Expression[],
  ): Expression[] => [
    added(multiplied(a, c), multiplied(b, s)),
    subtracted(multiplied(b, c), multiplied(a, s)),
  ];
  const zero = [double(0), double(0)];

  const termAt = (index: Count, angle: Count): Statement[] => [
    call(sincos, wave.buffer, angle, times(2, M)),
    ...storeAt(index, timesConjugate(valueAt(chirp.buffer), valueAt(wave.buffer))),
  ];
  const terms = [
    forEach(t, [0, M], ...storeAt(t, zero)),
    start(square),
    forEach(
      t,
      [0, n],
      call(sincos, chirp.buffer, minus(times(4, period), square), times(2, period)),
      ...termAt(t, t),
      when(less(0, t), ...termAt(minus(M, t), minus(times(4, M), t))),
      set(square, plus(square, plus(times(2, t), 1))),
      set(square, remainder(square, times(4, period))),
    ),
  ];

  const [size, left] = [
    bind('size', times(done, radix)),
    bind('left', over(M, times(done, radix))),
  ];
  const [source, target] = [
    bind('source', plus(from, times(plus(times(remainder(q, done), radix), r), left.variable))),
    bind('target', plus(minus(M, from), times(q, left.variable))),
  ];
  const term = ['re', 'im'].map((name, part) =>
    bind(name, timesConjugate(valueAt(work, plus(source.variable, j)), valueAt(wave.buffer))[part]),
  );
  const sum = valueAt(work, plus(target.variable, j)).map((it, part) =>
    added(it, term[part].variable),
  );
  const pass = [
    start(radix, 2),
    repeat(radix, less(0, remainder(over(M, done), radix)), 1, []),
    size,
    left,
    forEach(
      q,
      [0, size.variable],
      target,
      forEach(j, [0, left.variable], ...storeAt(plus(target.variable, j), zero)),
      forEach(
        r,
        [0, radix],
        source,
        call(sincos, wave.buffer, times(2, remainder(times(r, q), size.variable)), size.variable),
        forEach(j, [0, left.variable], ...term, ...storeAt(plus(target.variable, j), sum)),
      ),
    ),
    set(from, minus(M, from)),
    set(done, minus(size.variable, 1)),
  ];

  const half = bind('half', cast('f64', over(M, 2)));
  const results = [q, minus(minus(M, 1), q)].flatMap((index, isOdd) =>
    valueAt(work, plus(from, index)).map((it, part) =>
      store(at(to, plus(plus(times(part, M), times(2, q)), isOdd)), divided(it, half.variable)),
    ),
  );
  return {
    name: `${spec.name}_fill_response`,
    note: "Computes the chirp's frequency response, by a Stockham FFT between the halves of work.",
    parameters: [to, work, n, period, M],
    body: [
      wave,
      chirp,
      ...terms,
      start(from),
      start(done, 1),
      repeat(done, less(done, M), 1, pass),
      half,
      forEach(q, [0, over(M, 2)], ...results),
    ],
  };
}
