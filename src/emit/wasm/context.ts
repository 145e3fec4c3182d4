/** The functions that make the context of --runtime-tables in a module's memory. */
import type { RuntimeContext } from '../../code/tree.js';
import { indent } from '../../util/lines.js';
import {
  ALIGNMENT_SLACK,
  type ByteLayout,
  byteLayoutsOf,
  CONTEXT_ALIGNMENT,
  INIT_DOC,
  describeContextSize,
} from '../context.js';

export function describeContext(kernel: string, context: RuntimeContext): string[] {
  return [
    `${kernel}_context_size(largest_n)`,
    ...indent(describeContextSize(context)),
    `${kernel}_init(memory, largest_n)`,
    ...indent(INIT_DOC),
  ];
}

export function printContextFunctions(kernel: string, context: RuntimeContext): string[] {
  const layouts = byteLayoutsOf(context);
  const head = (name: string, ...parameters: string[]): string =>
    `(func $${kernel}_${name} (export "${kernel}_${name}") ${parameters.map((it) => `(param $${it} i32)`).join(' ')} (result i32)`;
  const ifSize = (n: number): string =>
    `(if (i32.eq (local.get $largest_n) (i32.const ${n})) (then`;
  const setField = (index: number, value: string): string =>
    `(i32.store offset=${4 * index} (local.get $memory) ${value})`;
  const initFor = ({ n, starts }: ByteLayout): string[] => [
    ifSize(n),
    ...indent([
      setField(0, `(i32.const ${n})`),
      ...starts.map((it, i) => setField(i + 1, `(i32.add (local.get $memory) (i32.const ${it}))`)),
      `(call $${context.fill.name} (local.get $memory))`,
      '(return (local.get $memory))',
    ]),
    '))',
  ];
  return [
    head('context_size', 'largest_n'),
    ...indent([
      ...layouts.map(
        ({ n, totalBytes }) =>
          `${ifSize(n)} (return (i32.const ${totalBytes + ALIGNMENT_SLACK}))))`,
      ),
      '(i32.const 0)',
    ]),
    ')',
    head('init', 'memory', 'largest_n'),
    ...indent([
      '(if (i32.eqz (local.get $memory)) (then (return (i32.const 0))))',
      `(local.set $memory (i32.and (i32.add (local.get $memory) (i32.const ${ALIGNMENT_SLACK})) (i32.const ${-CONTEXT_ALIGNMENT})))`,
      ...layouts.flatMap(initFor),
      '(i32.const 0)',
    ]),
    ')',
  ];
}
