/** Builds the routine that computes a context's tables, and checks that they have the bits of the printed ones. */
import { allocate, at, atLeast, call, number, typeOf, when } from '../../code/build.js';
import { Interpreter } from '../../code/interpret.js';
import type { Expression, Statement, Table, TablePart } from '../../code/tree.js';
import { paddedSizeUpTo } from '../../spec/chirp.js';
import { allSizesOf } from '../../spec/family.js';
import type { Spec } from '../../spec/spec.js';
import { UsageError } from '../../spec/usage-error.js';
import { largest, startsOf } from '../../util/arrays.js';
import { doublesPerReal, phasorRoutine } from './phasors.js';
import { responseRoutine } from './response.js';
import { trigRoutines } from './trig.js';

/** The body of the fill routine. It writes to the tables, and the pass then redirects it to the context's arrays. */
export function fillBodyOf(spec: Spec, tables: readonly Table[], largest: Expression): Statement[] {
  const sizes = allSizesOf(spec);
  const partsOf = (table: Table): (TablePart & { from: number })[] =>
    table.recipe!.map((it) => ({ ...it, from: sizes.find(it.isNeededUpTo)! }));
  const runs = tables.map((table) => partsOf(table).filter((it) => it.kind === 'phasors'));
  const responses = tables.flatMap((table) =>
    partsOf(table).flatMap((it) => (it.kind === 'response' ? { ...it, table } : [])),
  );
  const trig = trigRoutines(spec.name, doublesPerReal(spec));
  const starts = startsOf([...runs.map(({ length }) => length), 0]);
  const fillRuns = starts.at(-1)! > 0 ? phasorRoutine(spec, runs.flat(), trig) : undefined;
  const runCalls = tables.flatMap((table, i) =>
    runs[i].length > 0 ? call(fillRuns!, table, starts[i], starts[i + 1], largest) : [],
  );
  if (responses.length === 0) return runCalls;

  const lengthUpTo = (n: number): number => 4 * paddedSizeUpTo(spec, n);
  const work = { ...allocate('fft', typeOf('f64'), lengthUpTo(Infinity)), lengthUpTo };
  const fillResponse = responseRoutine(spec, trig.sincos);
  const responseCalls = responses.map(({ table, start, from, n, period, padded }) =>
    when(
      atLeast(largest, from),
      call(fillResponse, at(table, start), work.buffer, n, period, padded),
    ),
  );
  return [...runCalls, work, ...responseCalls];
}

/** How much of a table the sizes up to n read. */
export function tableLengthUpTo({ recipe }: Table, n: number): number {
  const endOf = (it: TablePart): number =>
    it.start +
    (it.kind === 'response' ? 2 * it.padded : (it.count - 1) * (it.stride ?? 1) + it.distance + 1);
  return largest([0, ...recipe!.filter((it) => it.isNeededUpTo(n)).map(endOf)]);
}

/** Runs the fill routine in the interpreter, and refuses the kernel if any entry differs from the printed one. */
export function checkFill(spec: Spec, tables: readonly Table[]): void {
  const interpreter = new Interpreter();
  const printed = tables.map((it) => interpreter.pointerOf(it).values.slice());
  for (const it of tables) interpreter.pointerOf(it).values.fill(0);
  const body = fillBodyOf(spec, tables, number(allSizesOf(spec).at(-1)!));
  interpreter.run({ name: '', parameters: [], body }, []);
  const wrong = tables.find((table, t) =>
    interpreter.pointerOf(table).values.some((it, i) => !Object.is(it, printed[t][i])),
  );
  if (!wrong) return;
  throw new UsageError(
    `the table ${wrong.name} cannot be computed at start-up to the same bits in ${spec.precision}; ${spec.window ? 'use --runtime-window and pass its slope, or ' : ''}drop --runtime-tables`,
    'runtimeTables',
  );
}
