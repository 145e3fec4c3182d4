/** Computes the parts of tables that are cosines and sines. A small printed table has the formula of each run of them. */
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
import type { Expression, Phasors, Routine, Statement } from '../../code/tree.js';
import { type Variable } from '../../code/tree.js';
import { type Spec } from '../../spec/spec.js';
import { workingType } from '../../spec/storage.js';
import { isQ31 } from '../../spec/traits.js';
import { unique } from '../../util/arrays.js';
import { type StructColumn, structTable } from '../struct-tables.js';
import { tableOf } from '../tables.js';
import { type Real, Reals } from './reals.js';
import { halfPi, waveRoutines } from './waves.js';

/** `from` is the least size that needs the run. */
export type PhasorRun = Phasors & { readonly start: number; readonly from: number };

/** The routine takes a table, the range of its runs, and the largest size. */
export function phasorRoutine(
  spec: Spec,
  runs: readonly PhasorRun[],
  { series, sincos }: ReturnType<typeof waveRoutines>,
): Routine {
  const { name } = spec;
  const reals = new Reals(partsFor(spec));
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
  const inCircle = (value: number, { over }: PhasorRun): number => modulo(value, 2 * over);
  const grows = runs.some(({ growth }) => growth);
  const anglesDoc = `The angle starts at pi * first / over, and grows by step${grows ? ', which grows by growth' : ''}.`;
  const placesDoc = 'Where the cosines lie, and how far on their sines are.';
  const [from, first, firstStep, growth, divisor, begin, count, stride, distance, isVorbis] =
    fieldsOf(name, run, [
      ['from', 'The least size that needs it.', runs.map((it) => it.from)],
      ['first', anglesDoc, runs.map((it) => inCircle(it.first, it))],
      ['step', anglesDoc, runs.map((it) => inCircle(it.step, it))],
      ['growth', anglesDoc, runs.map((it) => it.growth ?? 0)],
      ['over', anglesDoc, runs.map((it) => it.over)],
      ['start', placesDoc, runs.map((it) => it.start)],
      ['count', placesDoc, runs.map((it) => it.count)],
      ['stride', placesDoc, runs.map((it) => it.stride ?? 1)],
      ['distance', placesDoc, runs.map((it) => it.distance)],
      [
        'is_vorbis',
        'Whether it is a slope of the Vorbis window.',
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

  // A q31 multiplier is even, so half of it is rounded.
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
    // The sine goes first, as a cosine that has none takes its place.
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

/** How many doubles make a number that has bits to spare beyond the kernel's type. */
export function partsFor({ precision }: Spec): number {
  return precision === 'f64' ? 2 : 1;
}

/** Each field of the run at this index. One that all runs share is a constant, and is left out of the table. */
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
