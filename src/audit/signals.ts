/** Test signals: tones, impulses and ramps. They show errors that random input averages away. */
import type { Shape } from '../ir/program.js';
import { tabulate } from '../util/arrays.js';

type Signal = (length: number) => number[];

/**
 * A tone of about this many cycles. It comes from a rational rotation, since Math.sin, and with it the
 * generated header, could differ between engines.
 */
function tone(cycles: (length: number) => number): Signal {
  return (length) => {
    const t = (Math.PI * cycles(length)) / length;
    const [c, s] = [(1 - t * t) / (1 + t * t), (2 * t) / (1 + t * t)];
    let [x, y] = [0.6, 0.8];
    return tabulate(length, () => ([x, y] = [c * x - s * y, s * x + c * y])[1]);
  };
}

const impulse =
  (where: number): Signal =>
  (length) =>
    tabulate(length, (i) => Number(i === Math.round(where * (length - 1))));

const ramp: Signal = (length) => tabulate(length, (i) => (i + 1) / length);

const alternating =
  (signal: Signal): Signal =>
  (length) =>
    signal(length).map((value, i) => (i % 2 === 0 ? value : -value));

/** The signals likeliest to show a large error come first, as the largest kernels have time for only a few. */
const SIGNALS: readonly Signal[] = [
  tone(() => 0.93),
  impulse(0),
  ramp,
  alternating(tone(() => 0.4)),
  impulse(1),
  impulse(1 / 2),
  alternating(ramp),
  tone(() => 0.25),
  tone(() => 2.6),
  tone((length) => length / 9),
];

/** Up to `most` signals, with values in [−1, 1]. A block has the same signal along both sides. */
export function testSignals({ rows, columns }: Shape, most: number): number[][] {
  return SIGNALS.slice(0, most).map((signal) => {
    const [down, across] = [rows, columns].map((length) => (length > 1 ? signal(length) : [1]));
    return tabulate(rows * columns, (i) => down[Math.floor(i / columns)] * across[i % columns]);
  });
}
