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
import type { Expression, Operator, Statement } from '../code/tree.js';
import type { Kernel } from '../kernel/kernel.js';
import type { Accessor } from './accessors.js';

/** A sequence of 32-bit words. The accessors hide any stride or conversion. */
export interface WordRun {
  readonly count: Count;
  readonly get: (index: Count) => Expression;
  readonly put: (index: Count, value: Expression) => Statement;
}

const WORD = typeOf('i32');
const word = (value: number): Expression => number(value, 'i32');
const wordOp = (op: Operator, ...args: (Expression | number)[]): Expression =>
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
 * @param shift the work's results must also be multiplied by 2 to this power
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
  const findingHeadroom = [
    start(low, word(0)),
    start(high, word(0)),
    forEach(
      i,
      [0, source.count],
      value,
      set(low, wordOp('min', low, value.variable)),
      set(high, wordOp('max', high, value.variable)),
    ),
    start(top, wordOp('max', high, wordOp('sub', -1, low))),
    start(factor, word(1)),
    start(spare, word(0)),
    repeat(spare, and(less(spare, MOST_SPARE_BITS), less(top, 2 ** 30)), 1, [
      set(top, wordOp('add', wordOp('mul', 2, top), 1)),
      set(factor, wordOp('mul', factor, 2)),
    ]),
  ];
  const eachResult = (scaledBack: (result: Expression) => Expression): Statement =>
    forEach(i, [0, result.count], target.put(i, scaledBack(result.get(i))));
  const up = bind('up', wordOp('shiftRight', word(2 ** 30), wordOp('add', spare, 30 - shift)));
  const down = bind(
    'down',
    wordOp(
      'min',
      31,
      shift === -1 ? spare : wordOp(shift < 0 ? 'add' : 'sub', spare, Math.abs(shift + 1)),
    ),
  );
  const shiftingUp = [up, eachResult((it) => wordOp('product', it, up.variable))];
  const shiftingDown = [
    down,
    eachResult((it) =>
      wordOp('shiftRight', wordOp('add', wordOp('shiftRight', it, down.variable), 1), 1),
    ),
  ];
  return {
    op: 'block',
    body: [
      {
        op: 'note',
        text: 'The inputs are scaled up by their headroom, and the results are scaled back.',
      },
      ...findingHeadroom,
      forEach(i, [0, source.count], scaled.put(i, wordOp('mul', source.get(i), factor))),
      ...work,
      ...(shift < 0
        ? shiftingDown
        : [when(less(spare, shift + 1), ...shiftingUp), when(less(shift, spare), ...shiftingDown)]),
    ],
  };
}

/** Removes the q31 shifts from loads and stores, as block floating point applies its own. */
export function unshifted<T extends Pick<Kernel, 'arithmetic'>>(context: T): T {
  const { arithmetic } = context;
  return arithmetic.kind === 'q31'
    ? { ...context, arithmetic: { ...arithmetic, shifts: { input: 0, output: 0 } } }
    : context;
}
