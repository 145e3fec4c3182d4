/** What the entry points share. */
import { type Count, minus, number, plus, times } from '../code/build.js';
import type { Buffer, Contract, BufferNeed, Routine } from '../code/tree.js';
import { entryName } from '../spec/entries.js';
import { coefficientCount } from '../spec/traits.js';
import type { ModuleContext } from './transform-code.js';

export function needs(buffer: Buffer, length: Count): BufferNeed {
  return { buffer, length: number(length) };
}

/** To follow a sentence. Slices never overlap, and have functions of their own to work in place. */
export function describeOverlap({ platform }: ModuleContext, worksInPlace: boolean): string {
  if (platform.hasSlices) return '';
  return ` The two buffers ${worksInPlace ? 'may be the same' : 'must not overlap'}.`;
}

/** @param lengths of the input and the output, as numbers or as formulas in n */
export function describeLengths(
  { spec }: ModuleContext,
  [reads, writes]: readonly (number | string)[],
): string {
  const { window, inverse, family, sides } = spec;
  if (!window?.overlap || inverse) return `Reads ${reads} values and writes ${writes}.`;
  const middle = family ? `n + ${window.overlap}` : sides[0] + window.overlap;
  return `Of a frame of ${reads} values it reads the middle ${middle}, and it writes ${writes}.`;
}

/** Rows that lie this far apart. */
export function needsRows(buffer: Buffer, rows: Count, stride: Count, columns: Count): BufferNeed {
  return needs(buffer, plus(times(minus(rows, 1), stride), columns));
}

/** The routine as an entry point. One that was not asked for serves only the others. */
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
