/** Builds the tables of a line that runs in passes: its twiddles, a plan for each size, and the plans' passes. */
import { Constant } from '../../../algebra/constant.js';
import type { Table } from '../../../code/tree.js';
import { LARGEST_UNROLLED_RADIX } from '../../../frozen/thresholds.js';
import { type Context } from '../../../lower/context.js';
import {
  type FieldReader,
  PERIOD_DOC,
  type StructColumn,
  structTable,
} from '../../../lower/struct-tables.js';
import { tableOf } from '../../../lower/tables.js';
import { allSizesOf } from '../../../spec/family.js';
import { workingType } from '../../../spec/storage.js';
import { chunk, groupBy, startsOf } from '../../../util/arrays.js';
import type { Passes } from '../build.js';
import { phasorsOf, rootsOf, twiddlesAt } from '../graphs/butterflies.js';
import type { Level, VectorPlan } from '../plan.js';

export interface PlanTables {
  readonly twiddles: Table;
  /** What each size's inputs are multiplied by. They stand apart, so that kernels of any gain can share twiddles. */
  readonly scales: Table;
  readonly plan: Record<'period' | 'firstPass' | 'lastPass' | 'scratch', FieldReader>;
  /** The fields of a plan that are for one register size, from the narrowest up. */
  readonly registers: readonly Record<'lanes' | 'transposeAt', FieldReader>[];
  readonly pass: Record<'radix' | 'size' | 'twiddles', FieldReader>;
}

const SPLIT_DOC = 'Each sub-problem splits into radix parts of this size.';
const REGISTER_DOC =
  'For registers of these bits: the lanes to use, and the pass before which to transpose.';
const PASS_INDEX_DOC = 'Indices into the list of passes.';

/** Vectors are at most this many values, so no run needs more alignment. */
const WIDEST = 16;

/** Returns the table, and where the twiddles of each level start in it. */
function twiddleTable(
  context: Context,
  name: string,
  line: Passes,
): [Table, (level: Level) => number] {
  const { spec, symmetry, plans } = line;
  // Sizes share the twiddles of a level, which do not depend on the size.
  const keyOf = ({ pass, P }: Level): object => twiddlesAt(symmetry, pass, P);
  const uses = plans.flatMap(({ levels }, i) =>
    levels.slice(1).map((level) => ({ level, n: allSizesOf(spec)[i] })),
  );
  const runs = [...groupBy(uses, ({ level }) => keyOf(level)).values()].map(([{ level, n }]) => {
    const { pass, P } = level;
    const roots = pass.radix > LARGEST_UNROLLED_RADIX ? rootsOf(pass.radix, symmetry) : [];
    const values = [...twiddlesAt(symmetry, pass, P).flat(), ...roots];
    return { level, n, values, alignment: Math.min(WIDEST, values.length & -values.length) || 1 };
  });
  // A context for smaller sizes has only the start of the table. Otherwise the order can spare all padding.
  if (!spec.runtimeTables) runs.sort((a, b) => b.alignment - a.alignment);
  const values: Constant[] = [];
  const starts = new Map<object, number>();
  for (const run of runs) {
    while (values.length % run.alignment > 0) values.push(Constant.ZERO);
    starts.set(keyOf(run.level), values.length);
    for (const it of run.values) values.push(it);
  }
  const startOf = (level: Level): number => starts.get(keyOf(level))!;
  const { ownSizeUpTo = (n) => n } = context;
  const recipe = runs.flatMap(({ level, n }) =>
    phasorsOf(symmetry, level.pass, level.P).map((it) => ({
      ...it,
      start: startOf(level) + it.start,
      isNeededUpTo: (largest: number) => n <= ownSizeUpTo(largest),
    })),
  );
  const doc = ['For each pass, runs of cosines and sines with an entry for each sub-problem.'];
  return [{ ...tableOf(name, workingType(spec), values), doc, recipe }, startOf];
}

/**
 * @param registers for each register size: its bits, and how each plan runs on it
 * @param scratch for each plan, the length of half the scratch array, if each size allocates its own
 */
export function tablesOf(
  context: Context,
  prefix: string,
  line: Passes,
  registers: readonly { bits: number; plans: readonly VectorPlan[] }[],
  scratch?: readonly number[],
): PlanTables {
  const { plans } = line;
  const [twiddles, startOf] = twiddleTable(context, `${prefix}_twiddles`, line);
  const scales = tableOf(
    `${prefix}_scales`,
    workingType(line.spec),
    plans.map(({ scale }) => scale),
  );
  const twiddleStarts = plans.flatMap(({ levels }, i) => [i, ...levels.slice(1).map(startOf)]);
  const levels = plans.flatMap((it) => it.levels);
  const [radix, size, firstTwiddle] = structTable(
    `${prefix}_pass_list`,
    `${prefix}_pass`,
    'The passes of each plan, in order.',
    [
      ['radix', SPLIT_DOC, levels.map(({ pass }) => pass.radix)],
      ['size', SPLIT_DOC, levels.map(({ m }) => m)],
      [
        'twiddles',
        'Where its twiddles start. For a first pass, the index of its scale.',
        twiddleStarts,
      ],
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
        const lanes = vectorPlans.map((it) => it.lanes);
        const passes = vectorPlans.map((it, plan) => firsts[plan] + it.passesBefore);
        return [
          [`lanes${bits}`, REGISTER_DOC, lanes],
          [`transpose${bits}`, REGISTER_DOC, passes],
        ];
      }),
    ],
  );
  return {
    twiddles,
    scales,
    plan: { period, firstPass, lastPass, scratch: scratchField },
    registers: chunk(registerFields, 2).map(([lanes, transposeAt]) => ({ lanes, transposeAt })),
    pass: { radix, size, twiddles: firstTwiddle },
  };
}
