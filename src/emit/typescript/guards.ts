/** The checks that each public function makes of its arguments, before it writes anything. */
import type { Contract, BufferNeed, Routine } from '../../code/tree.js';
import { listOf } from '../../spec/usage-error.js';
import { block } from '../../util/lines.js';
import { SUM } from '../curly.js';
import type { ScriptPrinter } from './printer.js';

/** Indices are 32-bit integers. The guards are written so that a missing length fails them too. */
const LAST_INDEX = '0x7fffffff';

export function guardWhole(
  kernel: string,
  name: string,
  isWrong = `${name} >>> 0 !== ${name}`,
): string[] {
  return block(`if (${isWrong})`, [
    `throw new RangeError(\`${kernel}: ${name} is \${${name}}, but must be a whole number\`);`,
  ]);
}

/** Only a last argument can be left out. */
export function optionalCount({ parameters, contract }: Routine): Contract['implied'] {
  return contract?.implied?.count === parameters.at(-1) ? contract?.implied : undefined;
}

export function printGuards(routine: Routine, kernel: string, printer: ScriptPrinter): string[] {
  const { parameters, contract } = routine;
  const { needs, extents, sizes, locals = [], conditions = [] } = contract!;
  const optional = optionalCount(routine);
  const numbers = parameters.flatMap((it, i) => {
    if (it.op !== 'variable') return [];
    const name = printer.nameOf(it);
    if (sizes && parameters.slice(0, i).every((each) => each.op === 'variable' || each.struct))
      return block(`if (${sizes.map((size) => `${name} !== ${size}`).join(' && ')})`, [
        `throw new RangeError(\`${kernel}: ${name} is \${${name}}, but must be ${listOf(sizes.map(String))}\`);`,
      ]);
    if (it.type.element !== 'size') return guardWhole(kernel, name, `(${name} | 0) !== ${name}`);
    // A default count is NaN if the input has no length. The guard of the input then names the real fault.
    return guardWhole(
      kernel,
      name,
      `${name} >>> 0 !== ${name}${it === optional?.count ? ' && input.length >= 0' : ''}`,
    );
  });
  const guardLength = ({ buffer, length, origin, isAuxiliary }: BufferNeed): string[] => {
    const name = printer.nameOf(buffer);
    const needed = printer.expression(length, SUM);
    const offset = origin ? undefined : printer.offsetOf(buffer);
    // A table or a state may be missing altogether, as it is easily forgotten.
    const has = `${name}${isAuxiliary ? '?' : ''}.length`;
    const isShort = `!(${offset ? `${offset} + ` : ''}${needed} <= Math.min(${has}, ${LAST_INDEX}))`;
    return block(
      `if (${offset ? `(${offset} & ${LAST_INDEX}) !== ${offset} || ` : ''}${isShort})`,
      [`throw ${kernel}_tooShort('${name}', ${has}, ${offset ?? 0}, ${needed});`],
    );
  };
  return [
    ...numbers,
    ...conditions.flatMap(({ holds, message }) =>
      block(`if (!(${printer.expression(holds)}))`, [
        `throw new RangeError('${kernel}: ${message}');`,
      ]),
    ),
    ...(extents
      ? [`if (${extents.map((it) => `${printer.nameOf(it)} === 0`).join(' || ')}) return;`]
      : []),
    ...needs.slice(0, -1).flatMap(guardLength),
    ...printer.statements(locals),
    ...needs.slice(-1).flatMap(guardLength),
  ];
}
