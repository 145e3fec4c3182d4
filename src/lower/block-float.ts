/** Block floating point for q31: values are scaled up until their peak fills a word, and the results are scaled back. */
import { MOST_SPARE_BITS } from '../algebra/q31.js';
import {
  and,
  apply,
  bind,
  type Count,
  forEach,
  less,
  number,
  repeat,
  set,
  start,
  typeOf,
  variable,
  when,
} from '../code/build.js';
import type { Expression, Statement } from '../code/tree.js';
import { type Operator } from '../code/tree.js';
import { type Kernel } from '../kernel/kernel.js';
import { type Accessor } from './accessors.js';

/** A run of words, which may lie at a stride or need converting. */
export interface WordRun {
  readonly count: Count;
  readonly get: (index: Count) => Expression;
  readonly put: (index: Count, value: Expression) => Statement;
}

const WORD = typeOf('i32');
const word = (value: number): Expression => number(value, 'i32');
const inWords = (op: Operator, ...args: (Expression | number)[]): Expression =>
  apply(op, WORD, ...args.map((it) => number(it, 'i32')));

export function wordsIn(
  accessor: Accessor,
  count: Count,
  placeOf = (index: Count): Count => index,
): WordRun {
  return {
    count,
    get: (index) => accessor.get(placeOf(index), WORD, index),
    put: (index, value) => accessor.put(placeOf(index), value, index),
  };
}

/**
 * Scales `source` up into `scaled`, does the work, and scales `result` back into `target`. It follows
 * `spareBitsOf` and `shiftedAtRunTime` in algebra/q31.ts.
 *
 * @param shift the power of two by which the work's results fall short
 */
export function inBlockFloat(
  [source, scaled]: readonly WordRun[],
  work: readonly Statement[],
  [result, target]: readonly WordRun[],
  shift: number,
): Statement {
  const i = variable('i', 'offset');
  const [low, high, top, factor, spare] = ['low', 'high', 'top', 'factor', 'spare'].map((it) =>
    variable(it, WORD),
  );
  const value = bind('value', source.get(i));
  const measuring = [
    start(low, word(0)),
    start(high, word(0)),
    forEach(
      i,
      [0, source.count],
      value,
      set(low, inWords('min', low, value.variable)),
      set(high, inWords('max', high, value.variable)),
    ),
    start(top, inWords('max', high, inWords('sub', -1, low))),
    start(factor, word(1)),
    start(spare, word(0)),
    repeat(spare, and(less(spare, MOST_SPARE_BITS), less(top, 2 ** 30)), 1, [
      set(top, inWords('add', inWords('mul', 2, top), 1)),
      set(factor, inWords('mul', factor, 2)),
    ]),
  ];
  const eachResult = (scaledBack: (result: Expression) => Expression): Statement =>
    forEach(i, [0, result.count], target.put(i, scaledBack(result.get(i))));
  const up = bind('up', inWords('shiftRight', word(2 ** 30), inWords('add', spare, 30 - shift)));
  const down = bind(
    'down',
    inWords(
      'min',
      31,
      shift === -1 ? spare : inWords(shift < 0 ? 'add' : 'sub', spare, Math.abs(shift + 1)),
    ),
  );
  const shiftingUp = [up, eachResult((it) => inWords('product', it, up.variable))];
  const shiftingDown = [
    down,
    eachResult((it) =>
      inWords('shiftRight', inWords('add', inWords('shiftRight', it, down.variable), 1), 1),
    ),
  ];
  return {
    op: 'block',
    body: [
      {
        op: 'note',
        text: 'The values are scaled up by the bits that their peak leaves spare, and back afterwards.',
      },
      ...measuring,
      forEach(i, [0, source.count], scaled.put(i, inWords('mul', source.get(i), factor))),
      ...work,
      ...(shift < 0
        ? shiftingDown
        : [when(less(spare, shift + 1), ...shiftingUp), when(less(shift, spare), ...shiftingDown)]),
    ],
  };
}

/** The context in which no load or store shifts, as block floating point does that itself. */
export function unshifted<T extends Pick<Kernel, 'arithmetic'>>(context: T): T {
  const { arithmetic } = context;
  return arithmetic.kind === 'q31'
    ? { ...context, arithmetic: { ...arithmetic, shifts: { input: 0, output: 0 } } }
    : context;
}
