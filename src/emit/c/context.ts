/** The context of --runtime-tables in C: its struct, and the functions that make it in the caller's memory. */
import type { RuntimeContext } from '../../code/tree.js';
import { block, comment, fill, indent } from '../../util/lines.js';
import { ALIGNMENT_SLACK, byteLayoutsOf, CONTEXT_DOC, INIT_DOC, SIZE_DOC } from '../context.js';
import { C_TYPES } from './syntax.js';

function signaturesOf(kernel: string): Record<'size' | 'init', string> {
  return {
    size: `size_t ${kernel}_context_size(size_t largest_n)`,
    init: `${kernel}_context *${kernel}_init(void *memory, size_t largest_n)`,
  };
}

/** @param linkage the storage class of public functions */
export function declareContext(kernel: string, linkage: string): string[] {
  const [name, { size, init }] = [`${kernel}_context`, signaturesOf(kernel)];
  return [
    `#ifndef ${name}`,
    `#define ${name} ${name}`,
    `typedef struct ${name} ${name}; // ${CONTEXT_DOC}`,
    '#endif',
    ...comment(SIZE_DOC),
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
  const [table, arrays] = [`${kernel}_layouts`, context.struct.fields.slice(1)];
  const eachSize = `for (int i = 0; i < ${rows.length}; i++)`;
  return [
    '// Each row has a size, the byte offset of each array, and the total bytes.',
    `static const size_t ${table}[${rows.length}][${rows[0].length}] = {`,
    ...indent(fill(rows.map((it) => `{${it.join(', ')}}`))),
    '};',
    '',
    ...block(linkage + size, [
      `${eachSize} if (${table}[i][0] == largest_n) return ${table}[i][${rows[0].length - 1}] + ${ALIGNMENT_SLACK};`,
      'return 0;',
    ]),
    '',
    ...block(linkage + init, [
      ...block(eachSize, [
        `if (!memory || ${table}[i][0] != largest_n) continue;`,
        `char *start = (char *)memory + (-(uintptr_t)memory & ${ALIGNMENT_SLACK});`,
        `${kernel}_context *context = (${kernel}_context *)(void *)start;`,
        'context->largest_n = largest_n;',
        ...arrays.map(
          ({ name, element }, at) =>
            `context->${name} = (${C_TYPES[element]} *)(void *)(start + ${table}[i][${at + 1}]);`,
        ),
        `${context.fill.name}(context);`,
        'return context;',
      ]),
      'return NULL;',
    ]),
  ];
}
