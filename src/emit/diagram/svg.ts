/** Draws the rails as SVG. Labels are dctgen's own text, with nothing in them to escape. */
import { type Graph, isNegated, outputsByNode } from '../../ir/graph.js';
import { groupBy, largest, range, remember } from '../../util/arrays.js';
import { GENERATED_MARK } from '../header.js';
import { constantLabel, operationLabel } from './labels.js';
import { layOutRails, type Link, type Station } from './rails.js';

const [RAIL_GAP, LEFT, TOP, RIGHT] = [40, 52, 62, 52];
const [CHAR_WIDTH, NODE_RADIUS] = [6.4, 5.5];
/** A longer label becomes a symbol, and is spelt out under the figure. */
const LONGEST_LABEL = 14;
const SUBTRACTED = 'stroke="#b2182b" stroke-dasharray="5 3"';
const PRODUCT = '#2166ac';

export function drawSvg(graph: Graph, title: string, isMirrored: boolean): string {
  const { stations, rails, columns } = layOutRails(graph, isMirrored);
  const symbols = new Map<string, string>();
  const brief = (label: string): string =>
    label.length <= LONGEST_LABEL ? label : remember(symbols, label, () => `c${symbols.size + 1}`);
  const linkLabel = ({ factor }: Link): string => (factor ? brief(constantLabel(factor)) : '');
  const nodeLabel = ({ node }: Station): string => brief(operationLabel(node));

  const byColumn = groupBy(stations.values(), ({ column }) => column);
  const widthOf = (column: number): number => {
    const members = byColumn.get(column) ?? [];
    if (column === 0 || members.length === 0) return 0;
    if (column % 2 === 1) return 18 + CHAR_WIDTH * longest(members.map(nodeLabel));
    const span = largest(
      members.flatMap(({ links, rail }) =>
        links.map(({ from }) => Math.abs(stations.get(from)!.rail - rail)),
      ),
    );
    const label = longest(members.flatMap(({ links }) => links.map(linkLabel)));
    return 24 + Math.max(40 + 11 * span, label > 0 ? 80 + 2.2 * CHAR_WIDTH * label : 0);
  };
  const ends = [LEFT];
  for (const column of range(columns).slice(1))
    ends.push(Math.round(ends[column - 1] + widthOf(column)));
  const right = ends[columns - 1] + 24;
  const y = (rail: number): number => TOP + RAIL_GAP * rail;
  /** Where a station's symbol is. */
  const x = ({ column }: Station): number =>
    column % 2 === 1 ? (ends[column - 1] + ends[column]) / 2 + 6 : ends[column];

  const lines = new Set<string>();
  const marks = new Set<string>();
  const texts: string[] = [];
  /** How far along its own rail each value travels. */
  const reaches = new Map<Station, number>();
  const line = (x1: number, y1: number, x2: number, y2: number, isDashed = false): void => {
    lines.add(`<path d="M${x1} ${y1}L${x2} ${y2}"${isDashed ? ` ${SUBTRACTED}` : ''}/>`);
  };
  const label = (atX: number, atY: number, text: string): void => {
    const width = CHAR_WIDTH * text.length;
    texts.push(
      `<rect x="${(atX - width / 2).toFixed(1)}" y="${(atY - 11).toFixed(1)}" width="${width.toFixed(1)}" height="14" fill="white" opacity="0.85"/>`,
      `<text x="${atX.toFixed(1)}" y="${atY.toFixed(1)}" fill="${PRODUCT}" font-size="13" text-anchor="middle">${text}</text>`,
    );
  };

  for (const station of stations.values()) {
    const { node, links, rail } = station;
    const [atX, atY] = [x(station), y(rail)];
    for (const link of links) {
      const source = stations.get(link.from)!;
      const startX = ends[station.column - 1] + (links.length === 1 ? 8 : 20);
      const startY = y(source.rail);
      reaches.set(source, Math.max(startX, reaches.get(source) ?? 0));
      line(startX, startY, atX, atY, link.isNegated);
      if (source.rail !== rail) marks.add(`<circle cx="${startX}" cy="${startY}" r="2.2"/>`);
      // The label goes just before the sum, where no other link's label can be.
      const back = Math.min(
        0.4,
        (20 + (CHAR_WIDTH * linkLabel(link).length) / 2) / Math.hypot(atX - startX, atY - startY),
      );
      const labelY = atY === startY ? atY - 5 : atY + back * (startY - atY) + 4;
      if (link.factor) label(atX + back * (startX - atX), labelY, linkLabel(link));
    }
    if (node.op === 'input') {
      texts.push(variable(atX - 8, atY, 'end', 'x', node.index));
    } else if (links.length === 2) {
      marks.add(adder(atX, atY));
    } else {
      if (links.length === 1) marks.add(multiplier(atX, atY));
      label(atX, atY - 10, nodeLabel(station));
    }
  }
  for (const [id, indices] of outputsByNode(graph)) {
    const source = stations.get(id)!;
    reaches.set(source, right);
    indices.forEach((k, i) => {
      const sign = isNegated(graph.outputs[k]) ? '−' : '';
      texts.push(variable(right + 8 + 38 * i, y(source.rail), 'start', `${sign}y`, k));
    });
  }

  for (const [source, end] of reaches) line(x(source), y(source.rail), end, y(source.rail));

  const aliases = longest([...outputsByNode(graph).values()]);
  const footer = y(rails - 1) + 38;
  const notes = [...symbols].map(
    ([full, symbol], i) =>
      `<text x="${LEFT}" y="${footer + 26 + 18 * i}" fill="${PRODUCT}" font-size="13">${symbol} = ${full}</text>`,
  );
  const longestLine = 8 + longest([title, ...symbols.keys()]);
  const width = Math.round(
    Math.max(right + RIGHT + 38 * (aliases - 1), LEFT + 7 * longestLine, 420),
  );
  const height = footer + 22 + 18 * notes.length;
  return [
    `<!-- ${GENERATED_MARK} -->`,
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" font-family="'Times New Roman', 'Liberation Serif', Times, serif" font-size="15">`,
    `<title>${title}</title>`,
    '<rect width="100%" height="100%" fill="white"/>',
    `<text x="${LEFT - 26}" y="24">${title}</text>`,
    '<g stroke="black" stroke-width="1.1" fill="none">',
    ...lines,
    '</g>',
    ...marks,
    ...texts,
    ...legend(footer),
    ...notes,
    '</svg>\n',
  ].join('\n');
}

function longest(items: readonly { length: number }[]): number {
  return largest(items.map(({ length }) => length));
}

function adder(x: number, y: number): string {
  const r = NODE_RADIUS;
  return `<g stroke="black" stroke-width="1.1"><circle cx="${x}" cy="${y}" r="${r}" fill="white"/><path d="M${x - r + 2} ${y}h${2 * r - 4}M${x} ${y - r + 2}v${2 * r - 4}"/></g>`;
}

function multiplier(x: number, y: number): string {
  return `<path d="M${x - 5} ${y - 5.5}l11 5.5l-11 5.5z" fill="${PRODUCT}"/>`;
}

function variable(x: number, y: number, anchor: string, name: string, index: number): string {
  return `<text x="${x}" y="${y + 4}" text-anchor="${anchor}"><tspan font-style="italic">${name}</tspan><tspan dy="4" font-size="11">${index}</tspan></text>`;
}

function legend(y: number): string[] {
  const caption = (x: number, text: string): string =>
    `<text x="${x}" y="${y + 4}" font-size="13">${text}</text>`;
  return [
    adder(LEFT + 6, y),
    caption(LEFT + 18, 'sum'),
    `<path d="M${LEFT + 70} ${y}h30" stroke-width="1.1" ${SUBTRACTED}/>`,
    caption(LEFT + 106, 'subtracted'),
    multiplier(LEFT + 196, y),
    caption(LEFT + 208, 'product by a constant'),
  ];
}
