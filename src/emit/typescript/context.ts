/** The context of --runtime-tables in a script: an object of typed arrays. */
import type { RuntimeContext, Struct } from '../../code/tree.js';
import { listOf } from '../../spec/usage-error.js';
import { block } from '../../util/lines.js';
import { CONTEXT_DOC } from '../context.js';
import { functionOf, type TopLevelStatement } from './declarations.js';
import { arrayOf, arrayTypeOf } from './syntax.js';

export function contextStatements(
  kernel: string,
  { struct, arrays, layouts, fill }: RuntimeContext,
  isTyped: boolean,
): TopLevelStatement[] {
  const sizes = listOf(layouts.map(({ n }) => String(n)));
  const lengthsOf = (i: number): string =>
    `[${layouts.map(({ lengths }) => lengths[i]).join(', ')}][plan]${isTyped ? '!' : ''}`;
  const init = {
    name: `${kernel}_init`,
    doc: [
      'Makes a context, and computes its tables for the sizes up to largestN.',
      `largestN is ${sizes}.`,
    ],
    parameters: [{ name: 'largestN', type: 'number' }],
    returns: struct.name,
    statements: [
      `const plan = [${layouts.map(({ n }) => n).join(', ')}].indexOf(largestN);`,
      ...block('if (plan < 0)', [
        `throw new RangeError(\`${kernel}: largestN is \${largestN}, but must be ${sizes}\`);`,
      ]),
      `const context = { largest_n: largestN, ${arrays.map((it, i) => `${it.name}: new ${arrayOf(it.element)}(${lengthsOf(i)})`).join(', ')} };`,
      `${fill.name}(context);`,
      'return context;',
    ],
  };
  return [...(isTyped ? [interfaceOf(struct)] : []), functionOf(init, isTyped)];
}

function interfaceOf({ name, fields }: Struct): string {
  const members = fields.map(
    (it) => `readonly ${it.name}: ${it.length === undefined ? 'number' : arrayTypeOf(it.element)};`,
  );
  return `\n/** ${CONTEXT_DOC} Its fields may differ in another release. */\n${block(`export interface ${name}`, members).join('\n')}\n\n`;
}
