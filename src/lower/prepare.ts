/** Lowers `k_prepare`, which converts a quantiser to the table that the kernel takes. */
import {
  apply,
  at,
  bind,
  forEach,
  load,
  number,
  parameter,
  store,
  typeOf,
  variable,
} from '../code/build.js';
import type { Expression, Routine } from '../code/tree.js';
import type { Spec } from '../spec/spec.js';
import { LEAST_DIVISOR, storedOrder, workingType } from '../spec/storage.js';
import { isSynthesis } from '../spec/traits.js';
import { asEntry, needs } from './entry.js';
import { tableOf } from './tables.js';
import type { ModuleContext } from './transform-code.js';

/** @param factor the kernel's own scaling, which an integer kernel has applied already */
export function preparedEntry(
  spec: Spec,
  factor: Expression | undefined,
  divisor: Expression,
): Expression {
  const { type } = divisor;
  if (!factor) return divisor;
  if (isSynthesis(spec)) return apply('mul', type, factor, divisor);
  const bounded = apply('max', type, divisor, number(LEAST_DIVISOR, type.element));
  return apply('div', type, factor, bounded);
}

export function lowerPrepare(context: ModuleContext): Routine {
  const { spec, scale } = context.kernel;
  const [order, type, i] = [storedOrder(spec), typeOf(workingType(spec)), variable('i', 'int')];
  const divisors = parameter('divisors', typeOf('u16'), true, false);
  const table = parameter('table', type, false, false);
  const place = spec.zigzag ? load(at(tableOf(`${spec.name}_order`, 'int', order), i)) : i;
  const divisor = bind('divisor', load(at(divisors, place), type));
  const factors =
    scale &&
    tableOf(
      `${spec.name}_factors`,
      type.element,
      order.map((it) => scale.table[it]),
    );
  const entry = preparedEntry(spec, factors && load(at(factors, i)), divisor.variable);
  const { length } = order;
  const body = [forEach(i, [0, length], divisor, store(at(table, i), entry))];
  const doc = [
    `Turns ${length} divisors, row by row, into the table of ${length} that the other functions take.`,
  ];
  const both = [divisors, table];
  return asEntry(
    context,
    { parameters: both, body },
    {
      role: 'prepare',
      doc,
      needs: both.map((it) => ({ ...needs(it, length), isAuxiliary: it === table })),
    },
  );
}
