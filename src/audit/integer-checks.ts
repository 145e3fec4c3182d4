/** The checks that integer kernels need beside the proof of their real graph. */
import { worstCaseInputs } from '../integer/worst-case.js';
import { evaluate, type Ring } from '../ir/evaluate.js';
import { sizeOf } from '../ir/program.js';
import type { Kernel } from '../kernel/kernel.js';
import { lengthsOf } from '../kernel/kernel.js';
import { UsageError } from '../spec/usage-error.js';
import { chunk, combinations, product, range } from '../util/arrays.js';
import { type Check, checkOf } from './check.js';
import { type Claim, evaluateClaim } from './claim.js';
import { define } from './definition.js';
import { runnerOf, sampleInputs, simulate } from './error.js';
import { F64, I32 } from './rings.js';

/** This limit bounds the work for large kernels. The worst cases of the widest values are tried first. */
const MOST_VALUES_TRIED = 32768;
const LOUDEST_OUTPUTS = 16;
/** A trial keeps dozens of copies of its input in memory. */
const MOST_VALUES_RUN = 2 ** 21;

/** A kernel's worst cases, then some random inputs. */
export function hardInputs(kernel: Kernel): number[][] {
  const { form, arithmetic, program } = kernel;
  if (arithmetic.kind === 'exact inverse')
    return simulate(arithmetic.forward, hardInputs(arithmetic.forward));
  const size = sizeOf(program.input);
  const isLarge = Math.max(...lengthsOf(kernel)) > 4096;
  if (Math.max(...lengthsOf(kernel)) > MOST_VALUES_RUN) {
    throw new UsageError(
      `the code of a block is run on up to ${MOST_VALUES_RUN} values; use verify without --run, or a smaller --n`,
      'n',
    );
  }
  const most = MOST_VALUES_TRIED / size;
  const worst =
    arithmetic.facts && form.kind === 'unrolled' ? worstCaseInputs({ ...kernel, form }) : [];
  const loudest = arithmetic.kind === 'q31' ? loudestInputs(kernel, most) : [];
  // 35 transforms fill two rounds of the widest vectors, and leave some for the tail loop.
  const random = sampleInputs(kernel, isLarge ? 2 : 35);
  // Block floating point takes another path at each level, so these run from full scale down to silence.
  const fading = kernel.spec.isBlockFloat
    ? random.map((input, i) => input.map((it) => it >> Math.min(31, (11 * i) % 35)))
    : random;
  return [...worst.slice(0, most), ...loudest, ...fading];
}

/** Full-scale inputs with the signs of a row of the matrix, which drive that row's output to its extremes. */
function loudestInputs({ spec, arithmetic: { facts } }: Kernel, most: number): number[][] {
  const { N, sides } = define(spec);
  const count = Math.max(2, Math.min(LOUDEST_OUTPUTS, Math.floor(most / 2)));
  return range(count).flatMap((i) => {
    const signs = sides.map(({ rowWeights, columnWeights, angle }) => {
      const row = Math.round((i * (rowWeights.length - 1)) / (count - 1));
      return columnWeights.map(
        (_, column) => Math.sign(Math.cos((Math.PI * angle(row, column)) / N)) || 1,
      );
    });
    const pattern = combinations(signs).map(product);
    return [1, -1].map((flip) =>
      pattern.map((sign) => (sign === flip ? facts!.inputMax : facts!.inputMin)),
    );
  });
}

/** The outputs, or none if a value overflowed. */
function unlessOverflowing(run: () => Iterable<number>): number[] {
  try {
    return [...run()];
  } catch (error) {
    if (error instanceof RangeError) return [];
    throw error;
  }
}

/** Nothing may overflow on the worst cases, and the error must keep its bound. */
export function checkQ31(kernel: Kernel): Check {
  const [inputs, run] = [hardInputs(kernel), runnerOf(kernel)];
  const faults = inputs.flatMap((input) => {
    const lost = unlessOverflowing(() => run(input).lost);
    if (lost.length === 0) return { output: 0 };
    return lost.flatMap((it, output) =>
      Math.abs(it) <= kernel.arithmetic.facts!.errorBound ? [] : { output },
    );
  });
  const detail = `${inputs.length} worst-case and random inputs against overflow and the error bound`;
  return { ...checkOf('q31', 'test', faults), detail };
}

/** Runs each form on the worst cases: nothing may overflow, and the error must keep its bound. */
export function checkFixedPoint(kernel: Kernel, real: Kernel, forms: readonly Claim[]): Check[] {
  const inputs = hardInputs(kernel);
  const truths = inputs.map((input) => evaluate(real.program, F64, input));
  return forms.map(({ form, program, arrangement }) => {
    const unscaled: Claim = { form, program, arrangement };
    const perRound = sizeOf(program.input) / inputs[0].length;
    const rounds = chunk(range(inputs.length), perRound).filter(
      ({ length }) => length === perRound,
    );
    const faults = rounds.flatMap((round) => {
      const input = round.flatMap((i) => inputs[i]);
      const actual = unlessOverflowing(() => evaluateClaim(unscaled, I32, input));
      const isWrong = (truth: number, i: number): boolean =>
        !(Math.abs(actual[i] - truth) <= kernel.arithmetic.facts!.errorBound);
      return round
        .flatMap((i) => truths[i])
        .flatMap((truth, output) => (isWrong(truth, output) ? [{ output }] : []));
    });
    const detail = `${inputs.length} worst-case and random inputs against the error bound`;
    return { ...checkOf(`i32 ${form}`, 'test', faults), detail };
  });
}

/** Both kernels are linear over the integers, so an inverse that restores each unit vector restores any input. */
export function checkUndoes(inverse: Kernel, forward: Kernel): Check {
  const halvingExactly: Ring<bigint | undefined> = {
    zero: () => 0n,
    add: (a, b) => (a === undefined || b === undefined ? undefined : a + b),
    negate: (a) => (a === undefined ? a : -a),
    scale: () => undefined,
    round: (bits, a) =>
      a === undefined || a % 2n ** BigInt(bits) !== 0n ? undefined : a >> BigInt(bits),
  };
  const places = range(sizeOf(forward.program.input));
  const faults = places.flatMap((input) => {
    const unit = places.map((place) => BigInt(place === input));
    const coordinates = evaluate(forward.program, halvingExactly, unit);
    const restored = evaluate(inverse.program, halvingExactly, coordinates);
    return places
      .filter((output) => restored[output] !== unit[output])
      .map((output) => ({ output, input }));
  });
  return checkOf('inverse', 'proof', faults);
}
