/** The form for very large blocks and those with a chirp: a 1-D kernel of any form along the rows, and one down the columns. */
import { Constant } from '../../algebra/constant.js';
import type { Routine } from '../../code/tree.js';
import type { Program } from '../../ir/program.js';
import { inSequence, mapPorts } from '../../ir/statements.js';
import { FLOAT, type Kernel, scaleForCaller, type SeparateSides } from '../../kernel/kernel.js';
import { overAllLines } from '../../layout/looped/block.js';
import { convolvedSizesOf, isChirp } from '../../spec/chirp.js';
import { flagsOf } from '../../spec/command.js';
import { hasSeparateSides, sweepOrderOf } from '../../spec/separate-sides.js';
import { hasLargePrime, isShortLine } from '../../spec/sizes.js';
import type { Spec } from '../../spec/spec.js';
import { coefficientCount, hasTable, isPruned, leavesScale } from '../../spec/traits.js';
import { userWeight } from '../../transforms/weights.js';
import { remember, tabulate } from '../../util/arrays.js';
import { withWeighting } from '../diagonal.js';
import { type FormModule, onEveryMachine } from '../form.js';
import { bareSpecOf, type InnerCode, lowerInner } from '../inner.js';
import { lowerSweeps } from './code.js';

/** @param inner builds and lowers the kernel of each side */
export function separateSidesAround(inner: FormModule): FormModule {
  return {
    build: (spec) => (hasSeparateSides(spec) ? separateKernel(spec, inner) : undefined),
    variantsOf: ({ spec }) => onEveryMachine(spec),
    lower: (context, { spec, form }: Kernel<SeparateSides>, variants) => {
      const lowered = new Map<Kernel, InnerCode>();
      const lines = form.lines.map((line, side) => {
        const name = `${spec.name}_${['down', 'across'][side]}`;
        return remember(lowered, line, () =>
          lowerInner(inner, line, { ...context, variants }, name),
        );
      });
      const routines = new Map<string, Routine>();
      return {
        hasStrides: true,
        routineFor: ({ bytes }, isStrided) => ({
          isStrided,
          routine: remember(routines, `${bytes} ${isStrided}`, () =>
            lowerSweeps({ ...context, diagonal: form.diagonal }, lines, bytes, isStrided),
          ),
        }),
      };
    },
  };
}

function separateKernel(spec: Spec, inner: FormModule): Kernel<SeparateSides> {
  const hasWeights = hasTable(spec) || leavesScale(spec);
  const built = new Map<string, Kernel>();
  const lines = spec.sides.map((_, side) => {
    // Without weights, the gain is folded into the row kernel's constants, where it costs nothing.
    const gain = side === 1 && !hasWeights ? spec.gain : Constant.ONE;
    const line = { ...lineSpecOf(spec, side), gain };
    return remember(built, `${flagsOf(line)} ${gain.key}`, () => inner.build(line)!);
  });
  const { firstSide, shapes } = sweepOrderOf(spec);
  const sweeps = [firstSide, 1 - firstSide].map((side, i) => {
    const axis = side === 1 ? 'rows' : 'columns';
    return overAllLines(
      { side, axis, lines: shapes[i][1 - side], line: asOneLine(lines[side].program) },
      spec,
      1,
    );
  });
  const weights = hasWeights
    ? tabulate(coefficientCount(spec), (i) => userWeight(spec, i))
    : undefined;
  const diagonal = leavesScale(spec) ? undefined : weights;
  return {
    spec,
    form: { kind: 'separate sides', lines, diagonal },
    arithmetic: FLOAT,
    program: inSequence(withWeighting(spec, diagonal, sweeps)),
    scale: scaleForCaller(spec, weights),
  };
}

/** Drops the line counter from an unrolled 1-D program's places, as the block's loop adds its own. */
function asOneLine(program: Program): Program {
  const body = mapPorts(program.body, ({ buffer, places }) => ({
    buffer,
    places: places.map((it) => ({
      ...it,
      moves: it.moves.filter(({ counter }) => counter !== 'line'),
    })),
  }));
  return { ...program, body };
}

function lineSpecOf(spec: Spec, side: number): Spec {
  const line = { ...bareSpecOf(spec), sides: [spec.sides[side]], keep: [spec.keep[side]] };
  const [n] = line.sides;
  // Compact passes read every input, so an inverse with --keep needs a chirp unless the line is short.
  const skipsInputs = spec.inverse && isPruned(line) && !isShortLine(line, n);
  const isConvolved = skipsInputs || convolvedSizesOf(spec).includes(n);
  if (!isChirp(spec) || isConvolved) return line;
  const loops = spec.loops && !isPruned(line) && !hasLargePrime(line);
  return { ...line, algorithm: 'rotation', loops, compact: !loops };
}
