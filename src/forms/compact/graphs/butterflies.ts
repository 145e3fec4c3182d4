/** The butterfly passes of a compact kernel. symmetry.ts has the notation. */
import Fraction from 'fraction.js';
import { Constant } from '../../../algebra/constant.js';
import { modulo } from '../../../algebra/integers.js';
import { type Phasors } from '../../../code/tree.js';
import { LARGEST_UNROLLED_RADIX } from '../../../frozen/thresholds.js';
import { type Builder, graphOf } from '../../../ir/builder.js';
import { negate, negateIf } from '../../../ir/graph.js';
import { slot } from '../../../ir/slots.js';
import { FINISH, runPasses, SIMPLIFY } from '../../../passes/pipeline.js';
import {
  type Complex,
  conjugate,
  minus,
  pairsOf,
  plus,
  signedAt,
  times,
  timesI,
} from '../../../transforms/mixed/complex.js';
import { dft, realParts } from '../../../transforms/mixed/dft.js';
import { range, remember, tabulate } from '../../../util/arrays.js';
import { down, type LoopBody, type Symmetry, up, type ValuePlace } from './symmetry.js';

export interface Pass extends LoopBody {
  readonly radix: number;
  /** Whether the pass gives the outputs, which are real. */
  readonly isLast: boolean;
  /** Each twiddle's angle, in units of πκ/P. A twiddle's cosine and sine fill two slots. */
  readonly angles: readonly Fraction[];
}

const passes = new Map<string, Pass>();

export function passOf(symmetry: Symmetry, radix: number, isLast: boolean): Pass {
  return remember(passes, JSON.stringify([symmetry, radix, isLast]), () => {
    const pass = (isLast ? lastPass : splittingPass)(symmetry, radix);
    const isLooped = radix > LARGEST_UNROLLED_RADIX;
    return { ...pass, radix, isLast, graph: isLooped ? pass.graph : runPasses(pass.graph, FINISH) };
  });
}

/** The factor by which a q31 pass scales its values, so that no twiddle exceeds ½ and no |S| grows. */
export function gainOf({ scalesDown }: Symmetry, radix: number, isLast: boolean): Constant {
  const divisor = Math.max(2, isLast ? Math.ceil(radix / 2) : radix);
  return Constant.of(scalesDown ? new Fraction(1, divisor) : 1);
}

/** A pass that loops over its radix has halved roots in q31, so its twiddles are doubled. */
function twiddleGainOf(symmetry: Symmetry, { radix, isLast }: Pass): Constant {
  const isDoubled = symmetry.scalesDown && radix > LARGEST_UNROLLED_RADIX;
  return gainOf(symmetry, radix, isLast).times(isDoubled ? Constant.TWO : Constant.ONE);
}

/** `twiddlesAt` and then any `rootsOf`, as formulas for computing them at start-up. */
export function phasorsOf(
  symmetry: Symmetry,
  pass: Pass,
  P: number,
): (Phasors & { start: number })[] {
  const { hasHalfProblems, scalesDown } = symmetry;
  const { angles, radix } = pass;
  const count = hasHalfProblems ? P : P + 1;
  const kind = 'phasors' as const;
  const ofTwiddles = angles.map(({ n, d }, i) => ({
    kind,
    start: 2 * i * count,
    count,
    distance: count,
    first: hasHalfProblems ? Number(n) : 0,
    step: 2 * Number(n),
    over: 2 * P * Number(d),
    gain: twiddleGainOf(symmetry, pass),
  }));
  if (radix <= LARGEST_UNROLLED_RADIX) return ofTwiddles;
  const start = 2 * angles.length * count;
  const gain = scalesDown ? Constant.HALF : Constant.ONE;
  const roots = {
    kind,
    start,
    count: radix,
    stride: 2,
    distance: 1,
    first: 0,
    step: 2,
    over: radix,
    gain,
  };
  const last = {
    ...roots,
    start: start + 2 * radix,
    count: 1,
    distance: 0,
    gain: gainOf(symmetry, radix, false),
  };
  return [...ofTwiddles, roots, ...(scalesDown ? [last] : [])];
}

const twiddles = new Map<string, Constant[][]>();

/** For each slot of the pass, its value in each of P sub-problems. Sizes that share a level get the same object. */
export function twiddlesAt(symmetry: Symmetry, pass: Pass, P: number): Constant[][] {
  const { hasHalfProblems, scalesDown } = symmetry;
  const { angles } = pass;
  const gain = twiddleGainOf(symmetry, pass);
  const scaled = (it: Constant): Constant => (scalesDown ? it.times(gain) : it);
  return remember(twiddles, `${hasHalfProblems} ${P} ${angles.join()} ${gain.key}`, () =>
    angles.flatMap((angle) => {
      const phases = tabulate(hasHalfProblems ? P : P + 1, (k) =>
        angle.mul(new Fraction(2 * k + Number(hasHalfProblems), 2 * P)),
      );
      return (['cos', 'sin'] as const).map((wave) =>
        phases.map((it) => scaled(Constant[wave](it))),
      );
    }),
  );
}

/** Child i has κ + 2P·signedAt(i), or the mirror image of that. */
function childAt(i: number, part = 0): ValuePlace {
  return i % 2 === 0 ? up(i, part) : down(i - 1, part);
}

function rotate(builder: Builder, z: Complex, twiddle: number): Complex {
  return times(builder, z, slot(2 * twiddle), slot(2 * twiddle + 1));
}

/** Applies the gain to a term that has no twiddle to carry it. */
function withGain(builder: Builder, [re, im]: Complex, gain: Constant): Complex {
  return gain.isOne ? [re, im] : [builder.mul(gain, re), builder.mul(gain, im)];
}

/** S′(j, κ + 2Pq) = Σ S(j + tm′, κ) · exp(iπ tκ/pP) · exp(2πi tq/p), for p terms t about 0. */
function splittingPass(symmetry: Symmetry, p: number): LoopBody & Pick<Pass, 'angles'> {
  const { isSine } = symmetry;
  const gain = p > 1 ? gainOf(symmetry, p, false) : Constant.ONE;
  const transform = graphOf(2 * p, (builder, x) => {
    const z = pairsOf(x);
    return (p > LARGEST_UNROLLED_RADIX ? plainDft(builder, z, symmetry) : dft(builder, z)).flat();
  });
  const graph = graphOf(2 * p, (builder, x) => {
    const z = new Array<Complex>(p);
    pairsOf(x).forEach((term, i) => {
      const rotated =
        i === 0 ? withGain(builder, term, gain) : rotate(builder, term, Math.abs(signedAt(i)) - 1);
      z[modulo(signedAt(i), p)] = i % 2 === 0 ? rotated : conjugate(rotated);
    });
    const children = pairsOf(builder.inline(transform, z.flat()));
    return range(p).flatMap((i) => {
      const [re, im] = children[modulo(signedAt(i), p)];
      return i % 2 === 0 ? [re, im] : isSine ? [negate(re), im] : [re, negate(im)];
    });
  });
  const termAt = (i: number, part: number): ValuePlace =>
    i % 2 === 0 ? up(i / 2, part) : down((i - 1) / 2, part);
  return {
    graph,
    reads: tabulate(2 * p, (i) => termAt(i >> 1, i % 2)),
    writes: tabulate(2 * p, (i) => childAt(i >> 1, i % 2)),
    angles: tabulate(p >> 1, (t) => new Fraction(t + 1, p)),
  };
}

/** The DFT of an odd prime size, with the same sums in the same order as the loop in generated code. */
function plainDft(builder: Builder, z: readonly Complex[], symmetry: Symmetry): Complex[] {
  const p = z.length;
  const pairs = tabulate(p >> 1, (t) =>
    [plus, minus].map((f) => f(builder, z[t + 1], z[p - 1 - t])),
  );
  const roots = rootsOf(p, symmetry);
  const y = [
    pairs.reduce((total, [sum]) => plus(builder, total, withGain(builder, sum, roots[0])), z[0]),
  ];
  for (let q = 1; 2 * q < p; q++) {
    const [even, odd] = [0, 1].map((kind) => {
      const terms = pairs.map((pair, t): Complex => {
        const root = roots[2 * (((t + 1) * q) % p) + kind];
        return [builder.mul(root, pair[kind][0]), builder.mul(root, pair[kind][1])];
      });
      return (kind === 0 ? [z[0], ...terms] : terms).reduce((a, b) => plus(builder, a, b));
    });
    [y[q], y[p - q]] = [plus, minus].map((f) => f(builder, even, timesI(odd)));
  }
  return y;
}

/** The cosine and sine of each p-th root of unity. For q31 they are halved, and the gain is appended to the list. */
export function rootsOf(p: number, symmetry: Symmetry): Constant[] {
  const roots = range(p).flatMap((i) => [
    Constant.cos(new Fraction(2 * i, p)),
    Constant.sin(new Fraction(2 * i, p)),
  ]);
  return symmetry.scalesDown
    ? [...roots.map((it) => it.times(Constant.HALF)), gainOf(symmetry, p, false)]
    : roots;
}

/** y(κ + 2Pq) = Σ Re(S(j, κ) · exp(iπ jκ/mP) · exp(2πi jq/m)), where j = 0 and m/2 count half. */
function lastPass(symmetry: Symmetry, m: number): LoopBody & Pick<Pass, 'angles'> {
  const { isSine, hasHalfPlaces } = symmetry;
  const origin = hasHalfPlaces ? 1 / 2 : 0;
  const places = tabulate(Math.floor(m / 2 - origin) + 1, (i) => origin + i);
  const twiddled = places.filter((j) => j > 0);
  const fineness = hasHalfPlaces ? 2 : 1;
  const sums = graphOf(2 * places.length, (builder, x) => {
    const terms = pairsOf(x).map((z, i): [number, Complex] => {
      const isOnAxis = places[i] === 0 || 2 * places[i] === m;
      const [re, im] = z.map((it) => (isOnAxis ? builder.mul(Constant.HALF, it) : it));
      return [fineness * places[i], [re, im]];
    });
    const y = realParts(builder, fineness * m, terms);
    return tabulate(m, (i) =>
      negateIf(isSine && i % 2 === 1, y[modulo(signedAt(i), fineness * m)]),
    );
  });
  const simplified = runPasses(sums, [...SIMPLIFY, 'simplify-transpose', 'remove-dead-code']);
  const graph = graphOf(2 * places.length, (builder, x) =>
    builder.inline(
      simplified,
      pairsOf(x).flatMap((z, i) =>
        places[i] === 0
          ? withGain(builder, z, gainOf(symmetry, m, true))
          : rotate(builder, z, twiddled.indexOf(places[i])),
      ),
    ),
  );
  return {
    graph,
    reads: tabulate(2 * places.length, (i) => up(i >> 1, i % 2)),
    writes: tabulate(m, (i) => childAt(i)),
    angles: twiddled.map((j) => new Fraction(2 * j, 2 * m)),
  };
}
