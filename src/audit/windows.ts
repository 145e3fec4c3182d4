/** The windows from their definitions. The formulas differ from the generator's, so that a fault in those shows. */
import Fraction from 'fraction.js';
import { slopesOf, type Window } from '../spec/window.js';
import { remember, startsOf, sum, tabulate } from '../util/arrays.js';

/** This exceeds the f64 error of either formula, even for the steepest `kbd`. */
const TOLERANCE = 1e-12;

/** I₀(x) is the mean of exp(x·cos t), on which the midpoint rule converges fast. */
function besselByIntegral(x: number): number {
  const points = 16 + Math.ceil(6 * Math.sqrt(x));
  return (
    sum(tabulate(points, (i) => Math.exp(x * Math.cos((Math.PI * (i + 0.5)) / points)))) / points
  );
}

function shapedRise(shape: string, L: number): number[] {
  if (shape === 'sine') return tabulate(L, (l) => Math.cos((Math.PI * (L - l - 0.5)) / (2 * L)));
  if (shape === 'vorbis')
    return tabulate(L, (l) => Math.sin((Math.PI / 4) * (1 - Math.cos((Math.PI * (l + 0.5)) / L))));
  const beta = Math.PI * Number(shape.slice('kbd:'.length));
  const kaiser = tabulate(L + 1, (j) => besselByIntegral((2 * beta * Math.sqrt(j * (L - j))) / L));
  const total = sum(kaiser);
  return startsOf(kaiser)
    .slice(1)
    .map((it) => Math.sqrt(it / total));
}

const rises = new Map<string, Fraction[]>();

/** A window's values are irrational, so a proof takes the generator's rounded values wherever they are within tolerance. */
function riseOf(window: Window, L: number): readonly Fraction[] {
  const { shape, values } = window;
  if (values) return values.slice(0, L);
  return remember(rises, `${shape} ${L}`, () => {
    const { rise } = slopesOf(window, L);
    return shapedRise(shape!, L).map((value, l) =>
      Math.abs(Number(rise[l]) - value) < TOLERANCE
        ? rise[l]
        : new Fraction(BigInt(Math.round(value * 2 ** 53)), 2n ** 53n),
    );
  });
}

/** All 2n values, for slopes of these lengths. */
export function wholeWindow(
  window: Window,
  n: number,
  [left, right] = [window.overlap ?? n, window.overlap ?? n],
): Fraction[] {
  const flat = (value: number, length: number): Fraction[] =>
    tabulate((n - length) / 2, () => new Fraction(value));
  const fall =
    window.values?.length === 2 * right
      ? window.values.slice(right)
      : riseOf(window, right).toReversed();
  return [
    ...flat(0, left),
    ...riseOf(window, left),
    ...flat(1, left),
    ...flat(1, right),
    ...fall,
    ...flat(0, right),
  ];
}
