/** Builds the routine that fills runs of cosines and sines in the tables. A small printed table describes each run. */
import { modulo } from '../../algebra/integers.js';
import {
  allocate,
  apply,
  at,
  atLeast,
  bind,
  call,
  type Count,
  fixedValue,
  forEach,
  less,
  load,
  minus,
  number,
  parameter,
  plus,
  set,
  start,
  store,
  times,
  typeOf,
  variable,
  when,
} from '../../code/build.js';
import type { Expression, Phasors, Routine, Statement, Variable } from '../../code/tree.js';
import type { Spec } from '../../spec/spec.js';
import { workingType } from '../../spec/storage.js';
import { isQ31 } from '../../spec/traits.js';
import { unique } from '../../util/arrays.js';
import { type StructColumn, structTable } from '../struct-tables.js';
import { tableOf } from '../tables.js';
import { type Real, Reals } from './reals.js';
import { halfPi, trigRoutines } from './trig.js';

/** `from` is the least size that needs the run. */
export type PhasorRun = Phasors & { readonly start: number; readonly from: number };

/** The routine takes a table, the range of its runs, and the largest size. */
export function phasorRoutine(
  spec: Spec,
  runs: readonly PhasorRun[],
  { series, sincos }: ReturnType<typeof trigRoutines>,
): Routine {
  const { name } = spec;
  const reals = new Reals(doublesPerReal(spec));
  const to = parameter('to', typeOf(workingType(spec)), false, false);
  const [run, firstRun, endRun, i, angle, step] = [
    'run',
    'first_run',
    'end_run',
    'i',
    'angle',
    'step',
  ].map((it) => variable(it, 'int'));
  const largest = variable('largest_n', 'int');
  const reduced = (value: number, { over }: PhasorRun): number => modulo(value, 2 * over);
  const grows = runs.some(({ growth }) => growth);
  const anglesDoc = `The angle starts at pi * first / over, and grows by step${grows ? ', which grows by growth' : ''}.`;
  const placesDoc =
    'Cosine i, for i below count, is at start + i * stride. Its sine is distance further on.';
  const [from, first, firstStep, growth, divisor, begin, count, stride, distance, isVorbis] =
    fieldsOf(name, run, [
      ['from', 'The least size that needs the run.', runs.map((it) => it.from)],
      ['first', anglesDoc, runs.map((it) => reduced(it.first, it))],
      ['step', anglesDoc, runs.map((it) => reduced(it.step, it))],
      ['growth', anglesDoc, runs.map((it) => it.growth ?? 0)],
      ['over', anglesDoc, runs.map((it) => it.over)],
      ['start', placesDoc, runs.map((it) => it.start)],
      ['count', placesDoc, runs.map((it) => it.count)],
      ['stride', placesDoc, runs.map((it) => it.stride ?? 1)],
      ['distance', placesDoc, runs.map((it) => it.distance)],
      [
        'is_vorbis',
        'Whether the run is a slope of the Vorbis window.',
        runs.map((it) => Number(!!it.isVorbis)),
      ],
    ]);
  const wave = allocate('wave', typeOf('f64'), 2 * reals.parts);
  const partAt = (index: number): Real => reals.load(wave.buffer, index);
  const vorbis = [
    ...reals.block(() =>
      reals.store(
        wave.buffer,
        0,
        reals.product(halfPi(reals), reals.product(partAt(1), partAt(1))),
      ),
    ),
    call(series, wave.buffer),
    ...reals.store(wave.buffer, 0, reals.negation(partAt(0))),
  ];

  // A q31 multiplier must be even, so half of its value is rounded and then doubled.
  const unit = isQ31(spec) ? 2 ** 31 : 1;
  const gains = runs.flatMap(({ gain }) =>
    [gain.double * unit, gain.remainder].slice(0, reals.parts),
  );
  const hasGains = isQ31(spec) || runs.some(({ gain }) => !gain.isOne);
  const gain = reals.load(tableOf(`${name}_gains`, 'f64', gains), run);
  const place = bind('place', plus(begin, times(i, stride)));
  const storeAt = (index: Count, part: number): Statement[] => {
    const [value] = hasGains ? reals.product(gain, partAt(part)) : partAt(part);
    if (!isQ31(spec)) return [store(at(to, index), value)];
    const rounding = {
      name: `${name}_entry`,
      level: 0,
      limits: { low: 1 - 2 ** 30, high: 2 ** 30 - 1 },
    };
    const doubled = apply('mul', to.type, number(2, 'i32'), load(at(to, index)));
    return [{ op: 'store', at: at(to, index), value, rounding }, store(at(to, index), doubled)];
  };
  const circle = bind('circle', times(2, divisor));
  const advance = (counter: Variable, by: Expression): Statement[] => [
    set(counter, plus(counter, by)),
    when(atLeast(counter, circle.variable), set(counter, minus(counter, circle.variable))),
  ];
  const eachEntry = [
    call(sincos, wave.buffer, angle, divisor),
    ...(fixedValue(isVorbis) === undefined
      ? [when(less(0, isVorbis), ...vorbis)]
      : fixedValue(isVorbis)
        ? vorbis
        : []),
    place,
    // The sine is stored first, so that at a distance of 0 the cosine overwrites it.
    ...reals.block(() => [
      ...storeAt(plus(place.variable, distance), 1),
      ...storeAt(place.variable, 0),
    ]),
    ...advance(angle, grows ? step : firstStep),
    ...(grows ? advance(step, growth) : []),
  ];
  const eachRun = [
    circle,
    start(angle, first),
    ...(grows ? [start(step, firstStep)] : []),
    forEach(i, [0, count], ...eachEntry),
  ];
  return {
    name: `${name}_fill_runs`,
    parameters: [to, firstRun, endRun, largest],
    body: [wave, forEach(run, [firstRun, endRun], when(atLeast(largest, from), ...eachRun))],
  };
}

/** How many doubles make a `Real` that is more precise than the kernel's type. */
export function doublesPerReal({ precision }: Spec): number {
  return precision === 'f64' ? 2 : 1;
}

/** Reads each field of the run at this index. A field that is equal in all runs becomes a constant, outside the table. */
function fieldsOf(kernel: string, index: Count, columns: readonly StructColumn[]): Expression[] {
  const varying = columns.filter(([, , values]) => unique(values!).length > 1);
  const readers =
    varying.length > 0
      ? structTable(
          `${kernel}_runs`,
          `${kernel}_run`,
          'The runs of cosines and sines in the tables.',
          varying,
        )
      : [];
  return columns.map((it) => readers[varying.indexOf(it)]?.(index) ?? number(it[2]![0]));
}
