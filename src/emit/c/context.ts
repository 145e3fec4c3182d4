/** The context of --runtime-tables in C: its struct, and the functions that make it in the caller's memory. */
import type { RuntimeContext } from '../../code/tree.js';
import { block, comment, fill, indent } from '../../util/lines.js';
import {
  ALIGNMENT_SLACK,
  byteLayoutsOf,
  CONTEXT_DOC,
  describeContextSize,
  INIT_DOC,
} from '../context.js';
import { C_TYPES } from './syntax.js';

function signaturesOf(kernel: string): Record<'size' | 'init', string> {
  return {
    size: `size_t ${kernel}_context_size(size_t largest_n)`,
    init: `${kernel}_context *${kernel}_init(void *memory, size_t largest_n)`,
  };
}

/** @param linkage the storage class of public functions */
export function declareContext(kernel: string, context: RuntimeContext, linkage: string): string[] {
  const [name, { size, init }] = [`${kernel}_context`, signaturesOf(kernel)];
  return [
    `#ifndef ${name}`,
    `#define ${name} ${name}`,
    `typedef struct ${name} ${name}; // ${CONTEXT_DOC}`,
    '#endif',
    ...comment(describeContextSize(context)),
    `${linkage}${size};`,
    ...comment(INIT_DOC),
    `${linkage}${init};`,
  ];
}

export function printContextStruct({ struct }: RuntimeContext): string[] {
  const fields = struct.fields.map(
    ({ name, element, length }) => `${C_TYPES[element]} ${length === undefined ? '' : '*'}${name};`,
  );
  return [`struct ${struct.name} {`, ...indent(fields), '};'];
}

export function printContextFunctions(
  kernel: string,
  context: RuntimeContext,
  linkage: string,
): string[] {
  const { size, init } = signaturesOf(kernel);
  const rows = byteLayoutsOf(context).map(({ n, starts, totalBytes }) => [
    n,
    ...starts,
    totalBytes,
  ]);
  const [table, arrays] = [`${kernel}_layouts`, context.arrays];
  const eachSize = `for (int i = 0; i < ${rows.length}; i++)`;
  return [
    '// For each size, the byte offset of each array in the context, and the bytes in all.',
    `static const struct { size_t ${['n', ...arrays.map(({ name }) => name), 'bytes'].join(', ')}; } ${table}[${rows.length}] = {`,
    ...indent(fill(rows.map((it) => `{${it.join(', ')}}`))),
    '};',
    '',
    ...block(linkage + size, [
      `${eachSize} if (${table}[i].n == largest_n) return ${table}[i].bytes + ${ALIGNMENT_SLACK};`,
      'return 0;',
    ]),
    '',
    ...block(linkage + init, [
      ...block(eachSize, [
        `if (!memory || ${table}[i].n != largest_n) continue;`,
        `char *start = (char *)memory + (-(uintptr_t)memory & ${ALIGNMENT_SLACK});`,
        `${kernel}_context *context = (${kernel}_context *)(void *)start;`,
        'context->largest_n = largest_n;',
        ...arrays.map(
          ({ name, element }) =>
            `context->${name} = (${C_TYPES[element]} *)(void *)(start + ${table}[i].${name});`,
        ),
        `${context.fill.name}(context);`,
        'return context;',
      ]),
      'return NULL;',
    ]),
  ];
}
