/** Estimates the bytes of machine code and tables that scalar code takes, when it is built for size. */
import { sum, unique } from '../util/arrays.js';
import { bytesOf } from './stack.js';
import type { Module, Operand, Routine, Statement } from './tree.js';
import { allStatements, operandsOf, reachedFrom, rootsIn, tablesIn } from './walk.js';

/** These are fitted to gcc's -Os on x86-64. `npm run bench:optimize` shows where they rank wrongly. */
const BYTES = { arithmetic: 7, index: 1.5, access: 6, constant: 6, routine: 24 };
const STATEMENT_BYTES: Partial<Record<Statement['op'], number>> = { loop: 10, if: 6, call: 12 };

export function codeBytesOf(module: Module): number {
  const { scale } = module;
  const routines = reachedFrom(rootsIn(module));
  const constants: number[] = [];
  const operandBytes = (it: Operand): number => {
    if (it.op === 'constant') constants.push(it.value.double);
    if (it.op === 'address') return BYTES.access + operandBytes(it.index);
    if (it.op === 'load') return operandBytes(it.at);
    if (!('args' in it)) return 0;
    const isIndex = ['int', 'size', 'offset', 'bool'].includes(it.type.element);
    return (isIndex ? BYTES.index : BYTES.arithmetic) + sum(it.args.map(operandBytes));
  };
  // A routine that is always inlined takes its bytes at each call.
  const bodyBytes = ({ body }: Routine): number =>
    sum(
      allStatements(body).map((it) =>
        it.op === 'call' && it.callee.inlining === 'always'
          ? bodyBytes(it.callee)
          : (STATEMENT_BYTES[it.op] ?? 0) + sum(operandsOf(it).map(operandBytes)),
      ),
    );
  const code = routines
    .filter((it) => it.inlining !== 'always')
    .map((it) => BYTES.routine + bodyBytes(it));
  const tables = [...tablesIn(routines), ...(scale ? [scale] : [])];
  return (
    sum(code) +
    unique(constants).length * BYTES.constant +
    sum(tables.map(({ type, values }) => bytesOf(type) * values.length))
  );
}
