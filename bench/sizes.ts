/** `npm run bench:sizes`: the dct2 that --like fftw gives, at sizes of every kind. It prints a table, and redraws docs/sizes.svg. */
import { writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { largestPrimeOf } from '../src/algebra/integers.js';
import { withProgress } from '../src/cli/terminal.js';
import { range, unique } from '../src/util/arrays.js';
import { markdownTable } from '../src/util/table.js';
import { FFTW } from './cases.js';
import { runNative } from './native.js';
import { formatRatio, ratioOf } from './results.js';

const POWERS_OF_TWO = range(9).map((i) => 256 << i);
/** Primes just under a power of two are the worst for a chirp, and the others have a prime at each threshold of --optimize. */
const OTHERS = [
  257, 279, 296, 360, 403, 461, 508, 509, 629, 720, 899, 1000, 1013, 1016, 1072, 1080, 1517, 1744,
  1920, 2032, 2039, 3000, 3765, 4016, 4093, 6007, 8032, 8191, 10000, 16256, 16381, 32749, 44100,
  65521,
];
const SIZES = unique([...POWERS_OF_TWO, ...OTHERS]).sort((a, b) => a - b);

const KINDS = [
  { label: 'power of two', colour: '#0072b2', largestPrime: 2 },
  { label: 'primes up to 13', colour: '#009e73', largestPrime: 13 },
  { label: 'primes up to 251', colour: '#e69f00', largestPrime: 251 },
  { label: 'a larger prime', colour: '#d55e00', largestPrime: Infinity },
];

const results = await withProgress(SIZES, String, async (n) => ({
  n,
  ...(await runNative({
    work: `n = ${n}`,
    peer: FFTW,
    kernel: { n, like: 'fftw', entries: 'one,batch' },
    count: 1,
    cflags: ['-DPLANNING_SECONDS=1'],
  })),
}));

console.log(
  markdownTable([
    ['n', 'Largest prime', 'ns', 'Time over the next power of two', 'Speed over FFTW'],
    ...results.map((it) => {
      const next = results.find(({ n }) => n >= it.n && POWERS_OF_TWO.includes(n))!;
      const figures = [it.n, largestPrimeOf(it.n), Math.round(it.ourTime)].map(String);
      return [...figures, (it.ourTime / next.ourTime).toFixed(1), formatRatio(it)];
    }),
  ]).join('\n'),
);

const [LEFT, TOP, WIDTH, HEIGHT] = [56, 70, 800, 280];
const RATIOS = [0.5, 1, 2, 4, 8, 16, 32];
const along = (value: number, ticks: readonly number[]): number =>
  Math.log(value / ticks[0]) / Math.log(ticks.at(-1)! / ticks[0]);
const x = (n: number): number => Math.round(LEFT + WIDTH * along(n, POWERS_OF_TWO));
const y = (ratio: number): number => Math.round(TOP + HEIGHT * (1 - along(ratio, RATIOS)));
const dot = (left: number, top: number, colour: string): string =>
  `<circle cx="${left}" cy="${top}" r="4" fill="${colour}"/>`;

const svg = [
  `<svg xmlns="http://www.w3.org/2000/svg" width="${LEFT + WIDTH + 34}" height="${TOP + HEIGHT + 32}" font-family="Helvetica, Arial, sans-serif" font-size="12">`,
  '<rect width="100%" height="100%" fill="white"/>',
  '<text x="16" y="24" font-size="15" font-weight="bold">Speed of one f32 dct2 as a multiple of FFTW\'s, against n</text>',
  `<text x="16" y="42" fill="#555">${cpus()[0].model.trim()}, one thread, --optimize speed</text>`,
  ...KINDS.flatMap(({ label, colour }, i) => [
    dot(400 + 120 * i, 52, colour),
    `<text x="${409 + 120 * i}" y="56">${label}</text>`,
  ]),
  ...RATIOS.flatMap((it) => [
    `<path d="M${LEFT} ${y(it)}h${WIDTH}" stroke="${it === 1 ? '#333' : '#e4e4e4'}"/>`,
    `<text x="${LEFT - 10}" y="${y(it) + 4}" text-anchor="end" fill="#555">${it}x</text>`,
  ]),
  ...POWERS_OF_TWO.map(
    (n) =>
      `<text x="${x(n)}" y="${TOP + HEIGHT + 18}" text-anchor="middle" fill="#555">${n}</text>`,
  ),
  ...results.map((it) => {
    const kind = KINDS.find(({ largestPrime }) => largestPrimeOf(it.n) <= largestPrime)!;
    return dot(x(it.n), y(ratioOf(it)), kind.colour);
  }),
  '</svg>\n',
];
writeFileSync(join(import.meta.dirname, '../docs/sizes.svg'), svg.join('\n'));
