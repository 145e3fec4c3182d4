/** Lowers one transform of a chirp kernel. */
import {
  at,
  bind,
  call,
  callWith,
  type Count,
  equal,
  fixedValue,
  forEach,
  inRounds,
  less,
  load,
  minus,
  offsets,
  parameter,
  plus,
  reversed,
  store,
  times,
  typeOf,
  variable,
  when,
} from '../../code/build.js';
import { IndexBindings } from '../../code/index-bindings.js';
import type { Buffer, Expression, Routine, Statement, Table } from '../../code/tree.js';
import { convolutionSizeOf } from '../../frozen/chirp-sizes.js';
import type { Variant } from '../../layout/choose.js';
import { widestLanes } from '../../layout/machines.js';
import { type Accessor, convertingAccessor, plainAccessor } from '../../lower/accessors.js';
import { allocateFor, type Context } from '../../lower/context.js';
import { endsOf, OWN, planArguments, sizeOfPeriod } from '../../lower/ends.js';
import { lowerGraph, slotReader } from '../../lower/graph.js';
import { type FieldReader, PERIOD_DOC, structTable } from '../../lower/struct-tables.js';
import type { TransformCode } from '../../lower/transform-code.js';
import { type Width, Widths } from '../../lower/widths.js';
import { convolvedSizesOf, paddedSizeUpTo } from '../../spec/chirp.js';
import { allSizesOf } from '../../spec/family.js';
import { conversionOf, workingType } from '../../spec/storage.js';
import { periodOf } from '../../spec/transform-types.js';
import { remember, startsOf } from '../../util/arrays.js';
import type { InnerCode } from '../inner.js';
import { type Access, type ChirpStage, type DiagonalLoop, loopsOf } from './loops.js';
import { chirpTablesOf } from './tables.js';

export interface SizedInnerCode extends InnerCode {
  readonly sizes: readonly number[];
}

const NOTES: Readonly<Record<ChirpStage, string>> = {
  pre: 'Multiplies the inputs by a chirp, and stores them a quarter of the way into re and im.',
  response: "Multiplies by the chirp's frequency response.",
  post: 'Multiplies by a chirp, and takes the real part.',
};

export class ChirpCode implements TransformCode {
  readonly hasStrides = false;
  readonly periodAt?: FieldReader;
  private readonly sizes: readonly number[];
  private readonly widths: Widths;
  private readonly tables: Readonly<Record<ChirpStage, Table>>;
  private readonly plan: Record<'padded' | 'innerPlan' | 'chirps' | 'response', FieldReader>;
  private readonly routines = new Map<number, Routine>();

  constructor(
    private readonly context: Context,
    private readonly padded: SizedInnerCode,
    private readonly direct?: SizedInnerCode,
  ) {
    const { spec } = context;
    const sizes = (this.sizes = convolvedSizesOf(spec));
    this.widths = new Widths(context);
    this.tables = chirpTablesOf(spec);

    const all = allSizesOf(spec);
    const ofConvolved = (values: readonly number[]): number[] =>
      all.map((n) => values[sizes.indexOf(n)] ?? 0);
    const paddedSizes = sizes.map(convolutionSizeOf);
    const innerPlanOf = (n: number): number =>
      sizes.includes(n) ? padded.sizes.indexOf(convolutionSizeOf(n)) : direct!.sizes.indexOf(n);
    const startsDoc = "Where this size's entries start in the tables.";
    const [period, paddedSize, innerPlan, chirpStart, response] = structTable(
      `${spec.name}_plans`,
      `${spec.name}_plan`,
      'A plan for each size, from the smallest up.',
      [
        ['period', PERIOD_DOC, all.map((n) => periodOf(spec.type, n))],
        ['padded', 'The size of its convolution, or 0 if it needs none.', ofConvolved(paddedSizes)],
        ['inner_plan', 'The plan of its padded or direct transform.', all.map(innerPlanOf)],
        ['chirps', startsDoc, ofConvolved(startsOf(sizes.map((n) => 2 * n)))],
        ['response', startsDoc, ofConvolved(startsOf(paddedSizes.map((M) => 2 * M)))],
      ],
    );
    this.periodAt = spec.family && period;
    this.plan = { padded: paddedSize, innerPlan, chirps: chirpStart, response };
  }

  routineFor({ bytes }: Variant): { routine: Routine; isStrided: boolean } {
    return { routine: remember(this.routines, bytes, () => this.routine(bytes)), isStrided: false };
  }

  private get planIndex(): Count {
    return this.context.spec.family ? OWN.plan : 0;
  }

  private callInner(inner: SizedInnerCode, bytes: number, ends: readonly Buffer[]): Statement {
    const plan = inner.sizes.length > 1 ? [this.plan.innerPlan(this.planIndex)] : [];
    return call(inner.routineAt(bytes), ...ends, ...plan);
  }

  private routine(bytes: number): Routine {
    const { spec, prepared } = this.context;
    const ends = endsOf(spec);
    const rest = [...prepared, ...planArguments(spec)];
    const convolution: Routine = {
      name: `${spec.name}_chirp`,
      note: "Bluestein's algorithm. It convolves re + i * im by a dct4, a complex product and a second dct4.",
      parameters: [...ends, ...rest],
      body: this.convolution(bytes, ends),
      inlining: 'never',
    };
    if (!this.direct) return convolution;
    const own = endsOf(spec);
    const M = this.plan.padded(OWN.plan);
    return {
      name: `${spec.name}_line`,
      parameters: [...own, ...rest],
      body: [
        when(equal(M, 0), this.callInner(this.direct, bytes, own)),
        when(less(0, M), call(convolution, ...own, ...rest)),
      ],
    };
  }

  private convolution(bytes: number, [input, output]: readonly Buffer[]): Statement[] {
    const { context, plan, planIndex } = this;
    const { spec, prepared } = context;
    const counts = new IndexBindings();
    const M = counts.named('padded', plan.padded(planIndex));
    const n = this.periodAt
      ? counts.named('length', sizeOfPeriod(spec, this.periodAt(planIndex)))
      : spec.sides[0];
    const { type } = this.widths.of(this.lanesFor('response', bytes));
    const arrays = ['re', 'im'].map((name) =>
      allocateFor(context, name, typeOf(type.element), this.padded.sizes.at(-1)!, M, (n) =>
        paddedSizeUpTo(spec, n),
      ),
    );
    const [re, im] = arrays.map(({ buffer }) => buffer);
    const i = variable('i', 'offset');
    const zeros = [re, im].map((it) => store(at(it, i), { op: 'number', value: 0, type }));
    const stage = (name: ChirpStage): Statement =>
      callWith(this.stageRoutine(name, this.lanesFor(name, bytes)), {
        in: input,
        out: output,
        re,
        im,
        n,
        padded: M,
        first: plan[name === 'response' ? name : 'chirps'](planIndex),
        table: prepared[0],
      });
    const dct4s = (): Statement[] =>
      [re, im].map((it) => this.callInner(this.padded, bytes, [it, it]));
    return counts.before([
      ...arrays,
      forEach(i, [0, M, type.lanes], ...zeros),
      stage('pre'),
      ...dct4s(),
      stage('response'),
      ...dct4s(),
      stage('post'),
    ]);
  }

  /** The most lanes that the stage's loops fill at every size. */
  private lanesFor(stage: ChirpStage, bytes: number): number {
    const { spec } = this.context;
    const [n] = this.sizes;
    const shortest = fixedValue(loopsOf(spec, n, convolutionSizeOf(n))[stage][0].count)!;
    return widestLanes(spec, bytes, shortest);
  }

  private stageRoutine(stage: ChirpStage, lanes: number): Routine {
    const { context } = this;
    const { spec, prepared } = context;
    const end = ({ pre: 'input', post: 'output', response: 'scratch' } as const)[stage];
    const name = `${spec.name}_chirp_${stage}`;
    return this.widths.routine(name, lanes, !conversionOf(spec, end), (width) => {
      const [input, output] = endsOf(spec);
      const [re, im] = ['re', 'im'].map((it) =>
        parameter(it, typeOf(workingType(spec)), stage === 'post'),
      );
      const accessors = {
        input: convertingAccessor(context, 'input', input),
        output: convertingAccessor(context, 'output', output),
        re: plainAccessor(re),
        im: plainAccessor(im),
      };
      const numbers = offsets('n', 'padded', 'first');
      const [n, M, first]: Count[] = spec.family
        ? numbers
        : [spec.sides[0], this.padded.sizes[0], 0];
      const loops = loopsOf(spec, n, M)[stage];
      const entries = loops.map(({ count }) => count).reduce(plus);
      const entryAt = (index: Count, part: number): Expression =>
        load(at(this.tables[stage], plus(plus(first, times(part, entries)), index)), width.type);
      return {
        note: NOTES[stage],
        parameters: [input, output, re, im, ...numbers, ...prepared],
        // The response's loop works in place, so its rounds must not overlap.
        body: loops.map((it) => lowerLoop(it, accessors, entryAt, width, stage !== 'response')),
      };
    });
  }
}

function lowerLoop(
  { graph, count, entry, reads, writes }: DiagonalLoop,
  accessors: Readonly<Record<Access['buffer'], Accessor>>,
  entryAt: (index: Count, part: number) => Expression,
  { type, step }: Width,
  isRagged: boolean,
): Statement {
  const i = variable('i', 'offset');
  const indexOf = ({ first, isReversed }: Access): Count =>
    isReversed ? minus(minus(plus(first, 1), step), i) : plus(first, i);
  const ordered = ({ isReversed }: Access, value: Expression): Expression =>
    isReversed ? reversed(value) : value;
  const factors = ['c', 's'].map((name, part) => bind(name, entryAt(plus(entry, i), part)));
  const work = lowerGraph(graph, type, false, {
    inlinesProducts: true,
    isQ31: false,
    read: (k) => ordered(reads[k], accessors[reads[k].buffer].get(indexOf(reads[k]), type)),
    write: (k, value) =>
      accessors[writes[k].buffer].put(indexOf(writes[k]), ordered(writes[k], value)),
    table: slotReader(factors.map((it) => it.variable)),
  });
  return inRounds(i, [0, count], { step, isRagged }, [...factors, ...work]);
}
