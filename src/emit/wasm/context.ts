/** The functions that make the context of --runtime-tables in a module's memory. */
import type { RuntimeContext } from '../../code/tree.js';
import { indent } from '../../util/lines.js';
import { byteLayoutsOf, CONTEXT_ALIGNMENT, INIT_DOC, SIZE_DOC } from '../context.js';

export function describeContext(kernel: string): string[] {
  return [
    `${kernel}_context_size(largest_n)`,
    ...indent([SIZE_DOC]),
    `${kernel}_init(memory, largest_n)`,
    ...indent(INIT_DOC),
  ];
}

export function printContextFunctions(kernel: string, context: RuntimeContext): string[] {
  const slack = CONTEXT_ALIGNMENT - 1;
  const rows = byteLayoutsOf(context);
  const head = (name: string, ...parameters: string[]): string =>
    `(func $${kernel}_${name} (export "${kernel}_${name}") ${parameters.map((it) => `(param $${it} i32)`).join(' ')} (result i32)`;
  const ifSize = (n: number): string =>
    `(if (i32.eq (local.get $largest_n) (i32.const ${n})) (then`;
  const setField = (index: number, value: string): string =>
    `(i32.store offset=${4 * index} (local.get $memory) ${value})`;
  const making = ([n, ...starts]: readonly number[]): string[] => [
    ifSize(n),
    ...indent([
      setField(0, `(i32.const ${n})`),
      ...starts
        .slice(0, -1)
        .map((it, i) => setField(i + 1, `(i32.add (local.get $memory) (i32.const ${it}))`)),
      `(call $${context.fill.name} (local.get $memory))`,
      '(return (local.get $memory))',
    ]),
    '))',
  ];
  return [
    head('context_size', 'largest_n'),
    ...indent([
      ...rows.map((it) => `${ifSize(it[0])} (return (i32.const ${it.at(-1)! + slack}))))`),
      '(i32.const 0)',
    ]),
    ')',
    head('init', 'memory', 'largest_n'),
    ...indent([
      '(if (i32.eqz (local.get $memory)) (then (return (i32.const 0))))',
      `(local.set $memory (i32.and (i32.add (local.get $memory) (i32.const ${slack})) (i32.const ${-CONTEXT_ALIGNMENT})))`,
      ...rows.flatMap(making),
      '(i32.const 0)',
    ]),
    ')',
  ];
}
