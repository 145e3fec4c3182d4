/** Builds the routine that does one transform of a compact kernel, for each register size. */
import { offsets } from '../../../code/build.js';
import type { Routine } from '../../../code/tree.js';
import type { Kernel } from '../../../kernel/kernel.js';
import type { Variant } from '../../../layout/choose.js';
import { elementBytes, machinesFor } from '../../../layout/machines.js';
import type { Context } from '../../../lower/context.js';
import { endsOf, planArguments } from '../../../lower/ends.js';
import { type FieldReader } from '../../../lower/struct-tables.js';
import type { TransformCode } from '../../../lower/transform-code.js';
import { Widths } from '../../../lower/widths.js';
import { isShortLine } from '../../../spec/sizes.js';
import { remember } from '../../../util/arrays.js';
import type { Compact, Line } from '../build.js';
import { graphInLanes, type LineTransform, lowerBlock } from './block.js';
import { PlannedLine } from './line.js';

/**
 * How many lines of a block are transformed at once. Each width needs its own conversion code, so a small block
 * uses only the narrowest vectors. A large block uses only the two narrowest, so that its lines stay in L1 cache.
 */
export function blockLanes({ spec, program: { input, output } }: Kernel, bytes: number): number {
  const widthCount = spec.sides.every((n) => isShortLine(spec, n)) ? 1 : 2;
  const fitting = machinesFor(spec)
    .slice(0, widthCount)
    .filter((it) => it.bytes <= bytes)
    .map((it) => it.bytes / elementBytes(spec))
    .filter((lanes) => lanes <= Math.min(input.rows, input.columns, output.columns));
  return fitting.at(-1) ?? 1;
}

export class CompactCode implements TransformCode {
  readonly hasStrides: boolean;
  readonly periodAt?: FieldReader;
  readonly routineInLanes?: () => Routine;
  private readonly widths: Widths;
  private readonly sides: readonly (PlannedLine | LineTransform)[];
  private readonly routines = new Map<string, Routine>();

  constructor(
    private readonly context: Context,
    private readonly kernel: Kernel<Compact>,
    variants: readonly Variant[],
  ) {
    const { spec } = context;
    const { lines } = kernel.form;
    const lanes = variants.flatMap(({ bytes }) => (bytes > 0 ? bytes / elementBytes(spec) : []));
    this.widths = new Widths(context);
    const lowered = new Map<Line, PlannedLine | LineTransform>();
    this.sides = lines.map((line, side) =>
      remember(lowered, line, () => {
        const prefix = lines.every((it) => it === line)
          ? spec.name
          : `${spec.name}_${['down', 'across'][side]}`;
        return 'graph' in line
          ? graphInLanes(this.widths, `${prefix}_line`, line.graph)
          : new PlannedLine(context, this.widths, prefix, line, lines.length === 1 ? lanes : []);
      }),
    );
    // A context has scratch for one transform at a time.
    if (!spec.runtimeTables) this.routineInLanes = () => this.routine(0, false);
    // A signal's passes load neighbouring samples, and so take no stride.
    this.hasStrides = lines.length === 2;
    this.periodAt = spec.family && (this.sides[0] as PlannedLine).tables.plan.period;
  }

  routineFor({ bytes }: Variant, isStrided: boolean): { routine: Routine; isStrided: boolean } {
    return { routine: this.routine(bytes, isStrided), isStrided };
  }

  poorSpeedups(bytes: number): { n: number; speedup: number }[] {
    const [line] = this.sides;
    return line instanceof PlannedLine
      ? line.poorSpeedups(bytes / elementBytes(this.context.spec))
      : [];
  }

  private routine(bytes: number, isStrided: boolean): Routine {
    const { context, kernel, widths, sides: lines } = this;
    const { spec, prepared } = context;
    const lanes =
      lines.length === 2 ? blockLanes(kernel, bytes) : Math.max(1, bytes / elementBytes(spec));
    return remember(this.routines, `${lanes} ${isStrided}`, (): Routine => {
      const [input, output] = endsOf(spec);
      if (lines.length === 1) {
        // A chirp passes another plan than its own, and the interpreter has one slot for each variable.
        const plan = planArguments(spec).map((it) => ({ ...it }));
        const body = (lines[0] as PlannedLine).transform(lanes, plan[0] ?? 0, input, output);
        return {
          name: `${spec.name}_line`,
          parameters: [input, output, ...prepared, ...plan],
          body,
        };
      }
      const [inStride, outStride] = offsets('in_stride', 'out_stride');
      const ends = {
        input: { buffer: input, stride: isStrided ? inStride : kernel.program.input.columns },
        output: { buffer: output, stride: isStrided ? outStride : kernel.program.output.columns },
      };
      const inLanes = lines.map((it) => (it instanceof PlannedLine ? it.inLanes.bind(it) : it));
      return widths.routine(`${spec.name}_block`, lanes, false, () => ({
        note: 'The rows, and then the columns.',
        parameters: [
          ...(isStrided ? [input, inStride, output, outStride] : [input, output]),
          ...prepared,
        ],
        body: lowerBlock(context, widths, kernel.program, inLanes, ends, lanes),
      }));
    });
  }
}
