/** Prints one step of a program as C statements, with a helper for each part of a large graph. */
import type { Factor } from '../../ir/factor.js';
import type { Counter, Step } from '../../ir/program.js';
import { C_COMPILER } from '../../layout/machines.js';
import { type Part, partition } from '../../passes/partition.js';
import { isFloating, type Spec } from '../../spec/spec.js';
import { block, linear, mentions } from '../../util/lines.js';
import { type Addresses, addressesOf, type Base, printCounter } from '../addresses.js';
import { printGraph } from '../statements.js';
import type { Tables } from '../tables.js';
import { cSyntax, elementType, valueType } from './syntax.js';

/** A buffer as the code sees it: a pointer, and how far apart its rows are. */
export interface View {
  readonly pointer: string;
  readonly type: string;
  readonly columns: number;
  /** A variable, or nothing where rows lie back to back. */
  readonly stride?: string;
}

export interface Scope {
  readonly spec: Spec;
  readonly tables: Tables;
  readonly views: Readonly<Record<string, View>>;
  /** What helpers are named after. */
  readonly name: string;
  /** Those of the loops around the step. */
  readonly counters: readonly Counter[];
  /** Collects the functions that the statements call. */
  readonly helpers: string[][];
}

export function parameters(from: View, to: View): string[] {
  const declare = (qualifier: string, { pointer, type, stride }: View): string[] => [
    `${qualifier}${type} *${pointer}`,
    ...(stride ? [`ptrdiff_t ${stride}`] : []),
  ];
  return [...declare('const ', from), ...declare('', to)];
}

/** How many elements into the view a place in its block lies. */
function distance({ columns, stride }: View, place: number): string {
  if (!stride) return String(place);
  return linear([[Math.floor(place / columns), stride]], place % columns);
}

function printBase(view: View, { offset, moves }: Base, tables: Tables): string {
  const terms = moves.map((move) => {
    const step = distance(view, Math.abs(move.times));
    const sign = move.times < 0 ? '-' : '+';
    return `${sign} ${printCounter(move, tables)}${step === '1' ? '' : ` * ${step}`}`;
  });
  return [view.pointer, ...(offset ? [`+ ${distance(view, offset)}`] : []), ...terms].join(' ');
}

export function printStep(step: Step, scope: Scope): string[] {
  const { spec, tables, views, counters } = scope;
  const { graph } = step;
  const { width } = graph;
  const vector = valueType(spec.precision, width);
  const [source, target] = [views[step.from.buffer], views[step.to.buffer]];
  const isDirect = counters.length === 0 && source !== target;
  const from = addressesOf(step.from, isDirect ? source.pointer : 'from', counters);
  const to = addressesOf(step.to, isDirect ? target.pointer : 'to', counters);
  const rows = tables.rowsOf(graph);
  const declare = (qualifier: string, view: View, { bases }: Addresses): string[] =>
    bases.map((it) => `${qualifier}${view.type} *${it.name} = ${printBase(view, it, tables)};`);
  const pointers = [
    ...(isDirect ? [] : [...declare('const ', source, from), ...declare('', target, to)]),
    ...(rows
      ? [`const ${elementType(spec.precision)} *w = ${rows.name} + problem * ${rows.length};`]
      : []),
  ];

  const address = (pointer: string, index: string): string =>
    index === '0' ? pointer : `${pointer} + ${index}`;
  const load = (pointer: string, index: string): string =>
    width === 1 ? `${pointer}[${index}]` : `DCTGEN_LOAD(${vector}, ${address(pointer, index)})`;
  const store = (pointer: string, index: string, value: string): string =>
    width === 1
      ? `${pointer}[${index}] = ${value};`
      : `DCTGEN_STORE(${vector}, ${address(pointer, index)}, ${value});`;
  const placeIn = (view: View, { places }: Addresses, index: number): [string, string] => [
    places[index].base.name,
    distance(view, places[index].offset),
  ];
  const table = (factor: Factor): string => {
    const line = Number(counters.includes('line'));
    if (factor.problems === 1) return load(tables.nameOf(factor), linear([[line, 'line']]));
    const offset = rows!.offsetOf(factor);
    return factor.lines === 1 ? `w[${offset}]` : load('w', linear([[line, 'line']], offset));
  };
  const print = ({ graph: part, reads, writes }: Part): string[] =>
    printGraph(part, cSyntax(spec, width), {
      read: (i) =>
        reads[i].isScratch
          ? `scratch[${reads[i].index}]`
          : load(...placeIn(source, from, reads[i].index)),
      write: (i, value) =>
        writes[i].isScratch
          ? `scratch[${writes[i].index}] = ${value};`
          : store(...placeIn(target, to, writes[i].index), value),
      table,
    });

  const isPlain = !rows && from.bases.length === 1 && to.bases.length === 1;
  const mostNodes = isPlain ? C_COMPILER.mostNodesInFunction : Infinity;
  const { parts, scratchSize } = partition(graph, mostNodes);
  if (parts.length === 1) return [...pointers, ...print(parts[0])];
  const isUnfused = width > 1 && isFloating(spec) && graph.nodes.every(({ op }) => op !== 'fma');
  const outline = `${isUnfused ? 'DCTGEN_UNFUSED ' : ''}DCTGEN_OUTLINE`;
  const seenAs = (view: View, { bases }: Addresses): View => ({ ...view, pointer: bases[0].name });
  const offered = [
    // A step that reads and writes `out` names its stride twice.
    ...new Set(parameters(seenAs(source, from), seenAs(target, to))),
    `${vector} *scratch`,
    ...counters.map((counter) => `int ${counter}`),
  ];
  const calls = parts.map((part, index) => {
    const body = print(part);
    const needed = offered.filter((parameter) => mentions(body, variableOf(parameter)));
    const name = `${scope.name}_part${index + 1}`;
    scope.helpers.push(block(`${outline} void ${name}(${needed.join(', ')})`, body));
    return `${name}(${needed.map(variableOf).join(', ')});`;
  });
  return [...pointers, `${vector} scratch[${scratchSize}];`, ...calls];
}

function variableOf(parameter: string): string {
  return parameter.split(/[ *]/).at(-1)!;
}
