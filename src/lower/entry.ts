/** Builds the contracts and doc comments of entry points. */
import { type Count, minus, number, plus, times } from '../code/build.js';
import type { Buffer, Contract, BufferNeed, Routine } from '../code/tree.js';
import { entryName } from '../spec/entries.js';
import { coefficientCount } from '../spec/traits.js';
import type { ModuleContext } from './transform-code.js';

export function needs(buffer: Buffer, length: Count): BufferNeed {
  return { buffer, length: number(length) };
}

/** A sentence to append to a doc comment. Slices need none: they never overlap, and have in-place functions. */
export function describeOverlap({ platform }: ModuleContext, worksInPlace: boolean): string {
  if (platform.hasSlices) return '';
  return ` The two buffers ${worksInPlace ? 'may be the same' : 'must not overlap'}.`;
}

/** The two lengths are numbers, or formulas in n. */
export function describeLengths(
  { spec }: ModuleContext,
  [reads, writes]: readonly (number | string)[],
): string {
  const { window, inverse, family, sides } = spec;
  if (!window?.overlap || inverse) return `Reads ${reads} values and writes ${writes}.`;
  const middle = family ? `n + ${window.overlap}` : sides[0] + window.overlap;
  return `Of a frame of ${reads} values it reads the middle ${middle}, and it writes ${writes}.`;
}

/** The length that a buffer needs for rows that lie `stride` apart. */
export function needsRows(buffer: Buffer, rows: Count, stride: Count, columns: Count): BufferNeed {
  return needs(buffer, plus(times(minus(rows, 1), stride), columns));
}

/** Makes the routine an entry point. If it was not asked for, it stays private, for the others to call. */
export function asEntry(
  { spec, roles, prepared }: ModuleContext,
  routine: Pick<Routine, 'parameters' | 'body' | 'note'>,
  contract: Contract,
): Routine {
  const { parameters, body, note } = routine;
  const tables = prepared
    .filter((it) => parameters.includes(it))
    .map((it) => ({ ...needs(it, coefficientCount(spec)), isAuxiliary: true }));
  if (!roles.includes(contract.role))
    return { name: `${spec.name}_${contract.role}`, parameters, body, note };
  return {
    name: entryName(spec, contract.role),
    parameters,
    body,
    note,
    contract: { ...contract, needs: [...contract.needs, ...tables] },
  };
}
