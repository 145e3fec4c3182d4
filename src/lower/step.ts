/** Lowers one step of a program: pointers to its values and constants, then its graph, in parts if it is large. */
import {
  allocate,
  at,
  bind,
  load,
  minus,
  number,
  plus,
  point,
  store,
  times,
  typeOf,
} from '../code/build.js';
import type { Address, Buffer, Expression, Statement, Type, Variable } from '../code/tree.js';
import { outline } from '../code/walk.js';
import type { Factor } from '../ir/factor.js';
import type { Graph } from '../ir/graph.js';
import type { Counter, Port, Step } from '../ir/program.js';
import { type GraphPart, partition } from '../passes/partition.js';
import { type Conversion, workingType } from '../spec/storage.js';
import { coefficientCount, isFloating, isQ31 } from '../spec/traits.js';
import { chunk, remember } from '../util/arrays.js';
import { addressesOf, type BaseAddress } from './addresses.js';
import type { Context } from './context.js';
import { convertedInput, convertedOutput } from './conversions.js';
import { type GraphAccess, lowerGraph } from './graph.js';

/** A buffer of a program, as the code sees it. */
export interface View {
  readonly buffer: Buffer;
  readonly columns: number;
  /** Without a stride, rows lie back to back. */
  readonly stride?: Variable;
  readonly conversion?: Conversion;
}

export interface Scope extends Context {
  readonly views: Readonly<Record<string, View>>;
  /** The counters of the loops around the step. Any other counter is 0. */
  readonly counters: Partial<Record<Counter, Variable>>;
  /** Names a routine that is outlined from this one. */
  readonly nameHelper: (kind: 'part' | 'pass') => string;
  /** Whether the routine has scratch arrays, and they fit in half of NEON's registers. */
  readonly scratchFitsRegisters: boolean;
  /** Collects the loop-invariant statements, which go ahead of the innermost loop. */
  readonly hoisted?: Statement[];
}

/** A port's pointers, and where each of its places lies. */
interface PortAddresses {
  readonly pointers: readonly Statement[];
  readonly places: readonly Address[];
}

export function lowerStep({ graph, from, to }: Step, scope: Scope): Statement[] {
  const { spec, platform, views } = scope;
  const [source, target] = [views[from.buffer], views[to.buffer]];
  const isAliased = source.buffer.type.alias && target.buffer.type.alias;
  const type = isAliased ? source.buffer.type : typeOf(workingType(spec), graph.width);
  const reads = portAddresses(from, source, { name: 'from', isConst: true }, type, scope);
  const writes = portAddresses(to, target, { name: 'to', isConst: false }, type, scope);
  const [factorsIn, factorsOut] = [from, to].map((port) => preparedFor(port, type, scope));
  const { maxUncutNodes: mostWhole, nodesInPiece, piecesInFunction } = platform.cutting;
  const { parts, scratchSize } = partition(
    graph,
    graph.nodes.length > mostWhole ? nodesInPiece : Infinity,
  );
  const constants = constantsOf(graph, type, parts.length === 1, scope);
  const scratch = allocate('scratch', type, scratchSize);

  const factorAt = (factors: PortAddresses | undefined, index: number): Expression | undefined =>
    factors && load(factors.places[index], type);
  const accessFor = (part: GraphPart): GraphAccess => ({
    table: constants.load,
    isQ31: isQ31(spec),
    read: (i) => {
      const { isScratch, index } = part.reads[i];
      if (isScratch) return load(at(scratch.buffer, index));
      const value = load(reads.places[index], type);
      return convertedInput(scope, source.conversion, value, factorAt(factorsIn, index));
    },
    write: (i, value) => {
      const { isScratch, index } = part.writes[i];
      if (isScratch) return store(at(scratch.buffer, index), value);
      const factor = factorAt(factorsOut, index);
      const converted = convertedOutput(scope, target.conversion, value, factor);
      return { op: 'store', at: writes.places[index], ...converted };
    },
    writeTile: (tile, outputs) => {
      const targets = outputs.map((i) => part.writes[i]);
      if (!target.conversion || factorsOut || targets.some(({ isScratch }) => isScratch))
        return undefined;
      const rows = tile.rows.map((row) => convertedOutput(scope, target.conversion, row));
      const { rounding } = rows[0];
      const to = targets.map(({ index }) => writes.places[index]);
      return rounding && { ...tile, rows: rows.map(({ value }) => value), rounding, to };
    },
  });
  const bodies = parts.map((part) => lowerGraph(part.graph, type, spec.fma, accessFor(part)));
  const pointers = [reads, factorsIn, writes, factorsOut, constants].flatMap(
    (it) => it?.pointers ?? [],
  );
  if (bodies.length === 1) return [...pointers, ...bodies[0]];

  const joined = (own: readonly Statement[][]): Statement[] =>
    own.length === 1 ? own[0] : own.map((body) => ({ op: 'block', body }));
  const isUnfused =
    graph.width > 1 && isFloating(spec) && graph.nodes.every(({ op }) => op !== 'fma');
  const functions = chunk(bodies, piecesInFunction).map(joined);
  const work =
    functions.length === 1
      ? functions[0]
      : functions.map((body) => outline({ name: scope.nameHelper('part'), body, isUnfused }));
  return [...pointers, ...(scratchSize > 0 ? [scratch] : []), ...work];
}

/** The offset in elements of a place in the block, given the view's stride. */
function elementOffset({ columns, stride }: View, place: number): Expression {
  return stride ? plus(times(Math.floor(place / columns), stride), place % columns) : number(place);
}

function startOf(
  { offset, moves }: BaseAddress,
  view: View,
  { counters, tables }: Scope,
): Expression {
  return moves.reduce(
    (sum, { counter, lookup, times: coefficient }) => {
      const [move, step] = [
        coefficient < 0 ? minus : plus,
        elementOffset(view, Math.abs(coefficient)),
      ];
      if (!lookup) return move(sum, times(counters[counter]!, step));
      // The table is biased to have no negative entries, so that a language may give it an unsigned type.
      const low = Math.min(0, ...lookup);
      const entry = load(at(tables.ofIndices(lookup.map((it) => it - low)), counters[counter]));
      return move(move(sum, times(low, step)), times(entry, step));
    },
    elementOffset(view, offset),
  );
}

function portAddresses(
  port: Port,
  view: View,
  { name, isConst }: Pick<Buffer, 'name' | 'isConst'>,
  type: Type,
  scope: Scope,
): PortAddresses {
  const { buffer, stride, conversion } = view;
  const { bases, places } = addressesOf(port, name, Object.keys(scope.counters) as Counter[]);
  // Where every place is a whole number of vectors from its base, the base points to vectors.
  const isInVectors =
    type.lanes > buffer.type.lanes &&
    !stride &&
    !conversion &&
    places.every((it) => it.offset % type.lanes === 0);
  const pointers = new Map<BaseAddress, Statement & { op: 'point' }>();
  for (const base of bases.filter((it) => isInVectors || it.moves.length > 0)) {
    const start = at(buffer, startOf(base, view, scope));
    pointers.set(base, point(base.name, start, isConst, isInVectors ? type : buffer.type));
  }
  return {
    pointers: [...pointers.values()],
    places: places.map(({ base, offset }) => {
      const own = pointers.get(base)?.buffer ?? buffer;
      return at(own, elementOffset(view, offset / own.type.lanes));
    }),
  };
}

/** The entries of the prepared table that go with a port's places, if it has them. */
function preparedFor(port: Port, type: Type, scope: Scope): PortAddresses | undefined {
  if (!scope.views[port.buffer].conversion?.hasTable) return undefined;
  // A round of a batch holds several transforms, which share the table.
  const size = coefficientCount(scope.spec);
  const places = port.places.map((it) => ({ ...it, offset: it.offset % size }));
  const view = { buffer: scope.prepared[0], columns: 1 };
  return portAddresses({ ...port, places }, view, { name: 'by', isConst: true }, type, scope);
}

/** How the step reads its tables of constants. */
function constantsOf(
  graph: Graph,
  type: Type,
  isWhole: boolean,
  { spec, platform, tables, counters: { line, problem }, hoisted }: Scope,
): { pointers: Statement[]; load: (factor: Factor) => Expression } {
  const packsLanes =
    platform.isNative && spec.sides.length === 1 && (spec.loops || (graph.width > 1 && isWhole));
  const rows = tables.rowsOf(graph, packsLanes);
  const unit = !line && rows?.fewestLines === type.lanes ? type : typeOf(type.element);
  const row = rows && point('w', at(rows.table, times(problem ?? 0, rows.length)), true, unit);
  const pointers: Statement[] = [];
  const preheader = isWhole && rows && platform.hoistsConstants ? (hoisted ?? pointers) : undefined;
  if (row) (preheader ?? pointers).push(row);

  const read = (factor: Factor): Expression => {
    const offset = rows?.offsetOf(factor);
    const [lane, own] = factor.lines > 1 ? [line ?? 0, type] : [0, typeOf(type.element)];
    if (offset === undefined) return load(at(tables.of(factor), lane), own);
    return load(at(row!.buffer, plus(lane, offset / unit.lanes)), own);
  };
  const loaded = new Map<string, Expression>();
  const readHoisted = (factor: Factor): Expression =>
    remember(loaded, factor.key, () => {
      const statement = bind(`w${loaded.size}`, read(factor));
      preheader!.push(statement);
      return statement.variable;
    });
  return { pointers, load: preheader ? readHoisted : read };
}
