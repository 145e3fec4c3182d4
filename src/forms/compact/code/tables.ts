/** The two tables of a line that runs in passes: its twiddles, and a row of whole numbers for each size. */
import type { Constant } from '../../../algebra/constant.js';
import { at, type Count, load, plus, variable } from '../../../code/build.js';
import type { Binding, Expression, Table } from '../../../code/tree.js';
import { LARGEST_UNROLLED_RADIX } from '../../../frozen/thresholds.js';
import { tableOf } from '../../../lower/tables.js';
import type { SizeTable } from '../../../lower/transform-code.js';
import { workingType } from '../../../spec/storage.js';
import { largest, remember, startsOf, tabulate } from '../../../util/arrays.js';
import type { Passes } from '../build.js';
import { rootsOf, twiddlesAt } from '../graphs/butterflies.js';
import type { VectorPlan, Level } from '../plan.js';

/** A row starts with these, then has the lanes and the first turned step for each machine, then its steps. */
export const [PERIOD, LAST_STEP, FITS] = [0, 1, 2];
/** A step has these. The first step's one twiddle is the scale. */
export const [RADIX, SIZE, TWIDDLES, STEP_LENGTH] = [0, 1, 2, 3];

export interface PlanTables extends SizeTable {
  readonly twiddles: Table;
  readonly plans: Table;
  /** Where a row's steps start. */
  readonly firstStep: number;
}

/** @param fits for each size, and each machine */
export function tablesOf(
  prefix: string,
  { spec, symmetry, plans }: Passes,
  fits: readonly (readonly VectorPlan[])[],
): PlanTables {
  // Sizes share the twiddles of a level, which do not depend on the size.
  const runs = new Map<object | string, readonly Constant[]>();
  const runOf = (level: Level): readonly Constant[] => {
    const own = twiddlesAt(symmetry, level.pass, level.P);
    const { radix } = level.pass;
    return remember(runs, own, () => [
      ...own.flat(),
      ...(radix > LARGEST_UNROLLED_RADIX ? rootsOf(radix, symmetry) : []),
    ]);
  };
  const wanted = plans.map(({ scale, levels }) => [
    scale.isOne && plans.every((it) => it.scale.isOne)
      ? []
      : remember(runs, scale.key, () => [scale]),
    ...levels.slice(1).map(runOf),
  ]);
  // Those that whole vectors fill come first, and so stay aligned.
  const sorted = [...runs.values()].sort((a, b) => (b.length & -b.length) - (a.length & -a.length));
  const starts = startsOf(sorted.map(({ length }) => length));

  const firstStep = FITS + 2 * fits[0].length;
  const rowLength = firstStep + STEP_LENGTH * largest(plans.map(({ levels }) => levels.length));
  const rows = plans.flatMap(({ period, levels }, i) => {
    const own = wanted[i].map((run) => starts[sorted.indexOf(run)] ?? 0);
    const stepAt = (index: number): number => i * rowLength + firstStep + STEP_LENGTH * index;
    const row = [
      period,
      stepAt(levels.length - 1),
      ...fits[i].flatMap(({ lanes, passesBefore }) => [lanes, stepAt(passesBefore)]),
      ...levels.flatMap(({ pass, m }, index) => [pass.radix, m, own[index]]),
    ];
    return tabulate(rowLength, (column) => row[column] ?? 0);
  });
  const tables: PlanTables = {
    periodAt: (row) => entryAt(tables, plus(row, PERIOD)),
    twiddles: {
      ...tableOf(`${prefix}_twiddles`, workingType(spec), sorted.flat()),
      doc: ['For each pass, runs of cosines and sines with an entry for each sub-problem.'],
    },
    plans: {
      ...tableOf(`${prefix}_plans`, 'int', rows),
      rowLength,
      doc: [
        `For each size: its period and its last step${fits[0].length > 0 ? '; for each register size, its lanes and' : '.'}`,
        `${fits[0].length > 0 ? 'the step to transpose before; then' : 'Then'} for each step, its radix, the size that it leaves, and where its twiddles lie.`,
      ],
    },
    rowLength,
    firstStep,
  };
  return tables;
}

export function entryAt({ plans }: PlanTables, index: Count): Expression {
  return load(at(plans, index));
}

export function countAt(tables: PlanTables, name: string, index: Count): Binding {
  return { op: 'let', variable: variable(name, 'offset'), value: entryAt(tables, index) };
}
