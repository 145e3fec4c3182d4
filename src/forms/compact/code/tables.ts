/** Builds the tables of a line that runs in passes: its twiddles, a plan for each size, and the plans' passes. */
import type { Constant } from '../../../algebra/constant.js';
import type { Table } from '../../../code/tree.js';
import { LARGEST_UNROLLED_RADIX } from '../../../frozen/thresholds.js';
import {
  type FieldReader,
  PERIOD_DOC,
  type StructColumn,
  structTable,
} from '../../../lower/struct-tables.js';
import { tableOf } from '../../../lower/tables.js';
import { workingType } from '../../../spec/storage.js';
import { chunk, remember, startsOf } from '../../../util/arrays.js';
import type { Passes } from '../build.js';
import { rootsOf, twiddlesAt } from '../graphs/butterflies.js';
import type { Level, VectorPlan } from '../plan.js';

export interface PlanTables {
  readonly twiddles: Table;
  readonly plan: Record<'period' | 'firstPass' | 'lastPass' | 'scratch', FieldReader>;
  /** The fields of a plan that are for one register size, from the narrowest up. */
  readonly registers: readonly Record<'lanes' | 'transposeAt', FieldReader>[];
  readonly pass: Record<'radix' | 'size' | 'twiddles', FieldReader>;
}

const PASS_INDEX_DOC = 'Indices into the list of passes.';

/** Returns the table, and where each pass's twiddles start in it. A first pass has only the scale. */
function twiddleTable(name: string, { spec, symmetry, plans }: Passes): [Table, number[]] {
  // Sizes share the twiddles of a level, which do not depend on the size.
  const runs = new Map<object | string, readonly Constant[]>();
  const runOf = ({ pass, P }: Level): readonly Constant[] => {
    const twiddles = twiddlesAt(symmetry, pass, P);
    return remember(runs, twiddles, () => [
      ...twiddles.flat(),
      ...(pass.radix > LARGEST_UNROLLED_RADIX ? rootsOf(pass.radix, symmetry) : []),
    ]);
  };
  const isScaled = plans.some(({ scale }) => !scale.isOne);
  const runsByPass = plans.flatMap(({ scale, levels }) => [
    isScaled ? remember(runs, scale.key, () => [scale]) : [],
    ...levels.slice(1).map(runOf),
  ]);
  // Runs whose lengths have the most factors of 2 come first, so that they stay aligned for vectors.
  const sorted = [...runs.values()].sort((a, b) => (b.length & -b.length) - (a.length & -a.length));
  const starts = startsOf(sorted.map(({ length }) => length));
  const doc = ['For each pass, runs of cosines and sines with an entry for each sub-problem.'];
  return [
    { ...tableOf(name, workingType(spec), sorted.flat()), doc },
    runsByPass.map((run) => starts[sorted.indexOf(run)] ?? 0),
  ];
}

/**
 * @param registers for each register size: its bits, and how each plan runs on it
 * @param scratch for each plan, the length of half the scratch array, if each size allocates its own
 */
export function tablesOf(
  prefix: string,
  line: Passes,
  registers: readonly { bits: number; plans: readonly VectorPlan[] }[],
  scratch?: readonly number[],
): PlanTables {
  const { plans } = line;
  const [twiddles, twiddleStarts] = twiddleTable(`${prefix}_twiddles`, line);
  const levels = plans.flatMap((it) => it.levels);
  const [radix, size, firstTwiddle] = structTable(
    `${prefix}_pass_list`,
    `${prefix}_pass`,
    'The passes of each plan, in order.',
    [
      ['radix', 'How many parts each sub-problem becomes.', levels.map(({ pass }) => pass.radix)],
      ['size', 'The size of each of those parts.', levels.map(({ m }) => m)],
      ['twiddles', 'Where its twiddles start. A first pass has only the scale.', twiddleStarts],
    ],
  );
  const firsts = startsOf(plans.map((it) => it.levels.length)).slice(0, plans.length);
  const [period, firstPass, lastPass, scratchField, ...registerFields] = structTable(
    `${prefix}_plans`,
    `${prefix}_plan`,
    'A plan for each size, from the smallest up.',
    [
      ['period', PERIOD_DOC, plans.map((it) => it.period)],
      ['first_pass', PASS_INDEX_DOC, firsts],
      ['last_pass', PASS_INDEX_DOC, plans.map((it, i) => firsts[i] + it.levels.length - 1)],
      ['scratch', 'The most values that a level holds.', scratch],
      ...registers.flatMap(({ bits, plans: vectorPlans }): StructColumn[] => {
        const doc = `In ${bits}-bit registers: the lanes to use, and the pass before which to transpose.`;
        const lanes = vectorPlans.map((it) => it.lanes);
        const passes = vectorPlans.map((it, plan) => firsts[plan] + it.passesBefore);
        return [
          [`lanes${bits}`, doc, lanes],
          [`transpose${bits}`, doc, passes],
        ];
      }),
    ],
  );
  return {
    twiddles,
    plan: { period, firstPass, lastPass, scratch: scratchField },
    registers: chunk(registerFields, 2).map(([lanes, transposeAt]) => ({ lanes, transposeAt })),
    pass: { radix, size, twiddles: firstTwiddle },
  };
}
