/** The benchmark's ratios as an SVG bar chart. */
import { range, unique } from '../src/util/arrays.js';
import { formatRatio, peerOf, ratioOf, type Result } from './results.js';

const COLOURS = ['#0072b2', '#d55e00', '#009e73', '#7f7f7f', '#cc79a7', '#e69f00'];
const [WIDTH, LEFT, RIGHT, TOP, ROW] = [890, 280, 220, 58, 22];

export function drawChart(results: readonly Result[], subtitle: string): string {
  const peers = unique(results.map(({ peer }) => peer));
  const sorted = results.toSorted((a, b) => peers.indexOf(a.peer) - peers.indexOf(b.peer));
  const most = Math.ceil(Math.max(...results.map(ratioOf)));
  const x = (ratio: number): number => Math.round(LEFT + (ratio / most) * (WIDTH - LEFT - RIGHT));
  const bottom = TOP + ROW * results.length;
  const grid = range(most + 1)
    .filter((ratio) => ratio % 2 === 1)
    .flatMap((ratio) => [
      `<path d="M${x(ratio)} ${TOP - 4}V${bottom}" stroke="${ratio === 1 ? '#333' : '#e4e4e4'}"/>`,
      `<text x="${x(ratio)}" y="${bottom + 16}" text-anchor="middle" fill="#555">${ratio}x</text>`,
    ]);
  const bars = sorted.flatMap((result, row) => {
    const [y, end] = [TOP + row * ROW, x(ratioOf(result))];
    const colour = COLOURS[peers.indexOf(result.peer) % COLOURS.length];
    return [
      `<text x="${LEFT - 8}" y="${y + 11}" text-anchor="end">${result.job}</text>`,
      `<rect x="${LEFT}" y="${y}" width="${end - LEFT}" height="${ROW - 5}" fill="${colour}"/>`,
      `<text x="${Math.max(end, x(1)) + 6}" y="${y + 11}"><tspan font-weight="bold">${formatRatio(result)}</tspan><tspan dx="5" fill="${colour}">${peerOf(result)}</tspan><tspan dx="5" fill="#555">error ${result.error.replace(/;.*/, '')}</tspan></text>`,
    ];
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${bottom + 48}" font-family="Helvetica, Arial, sans-serif" font-size="12">`,
    '<rect width="100%" height="100%" fill="white"/>',
    '<text x="16" y="24" font-size="15" font-weight="bold">Speed of dctgen kernels, as a multiple of each peer</text>',
    `<text x="16" y="42" fill="#555">${subtitle}</text>`,
    `<text x="16" y="${bottom + 36}" fill="#555">Error is RMS.</text>`,
    ...grid,
    ...bars,
    '</svg>\n',
  ].join('\n');
}
