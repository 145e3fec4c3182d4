/** The software-pipelined loop that batches and pictures share. */
import { allocate, at, atLeast, copy, type Count, repeat, times, when } from '../code/build.js';
import type { Buffer, Expression, Statement, Type, Variable } from '../code/tree.js';
import { tabulate } from '../util/arrays.js';

export interface Rounds {
  readonly counter: Variable;
  readonly step: Count;
  /** How much work is left, from the counter on. */
  readonly left: Expression;
  /** The type and the number of the vectors that the start of a round hands to its finish. */
  readonly type: Type;
  readonly length: number;
  /** @param ahead how far beyond the counter this round lies */
  start(vectors: Buffer, ahead: Count): Statement;
  finish(vectors: Buffer): Statement[];
}

export function pipelined(rounds: Rounds): Statement {
  const { counter, step, left, type, length } = rounds;
  const [now, next] = ['now', 'ahead'].map((name) => allocate(name, type, length));
  return when(
    atLeast(left, step),
    {
      op: 'note',
      text: 'Each round starts before the last one finishes, which hides its latency.',
    },
    now,
    next,
    rounds.start(next.buffer, 0),
    repeat(counter, atLeast(left, step), step, [
      ...tabulate(length, (i) => copy(at(now.buffer, i), at(next.buffer, i))),
      when(atLeast(left, times(2, step)), rounds.start(next.buffer, step)),
      ...rounds.finish(now.buffer),
    ]),
  );
}
