/** A graph as straight-line statements. */
import type { Constant } from '../algebra/constant.js';
import { apply, bind, number, typeOf, variable } from '../code/build.js';
import type { Expression, Statement, Type, Variable } from '../code/tree.js';
import type { Factor } from '../ir/factor.js';
import {
  countUses,
  type Edge,
  type Graph,
  isNegated,
  type Node,
  nodeOf,
  onlyMoves,
  outputsByNode,
} from '../ir/graph.js';
import { tileColumnOf } from '../ir/tiles.js';
import { range, remember } from '../util/arrays.js';
import { scaled } from './products.js';

export type Tile = Statement & { op: 'transpose' };

/** Where a graph's values come from and go to. */
export interface Ends {
  read(input: number): Expression;
  write(output: number, value: Expression): Statement;
  /** The constant, or the vector of constants, for the current line. */
  table(factor: Factor): Expression;
  /** Whether a product that one sum uses stands in it, with no name. */
  readonly isTerse?: boolean;
  /** Whether products keep their high halves. */
  readonly isQ31?: boolean;
  /** The tile with its columns written to these outputs, if that can be one statement. */
  writeTile?(tile: Tile, outputs: readonly number[]): Statement | undefined;
}

/** @param isFused whether a fused node is one operation, and not a product within a sum */
export function lowerGraph(graph: Graph, type: Type, isFused: boolean, ends: Ends): Statement[] {
  const constants = new Constants(typeOf(type.element));
  const [uses, outputsOf] = [countUses(graph), outputsByNode(graph)];
  const values: Expression[] = [];
  const signed = (edge: Edge): Expression =>
    isNegated(edge) ? apply('neg', type, values[~edge]) : values[edge];
  const plus = (a: Expression, edge: Edge, b = values[nodeOf(edge)]): Expression =>
    apply(isNegated(edge) ? 'sub' : 'add', type, a, b);
  const factorOf = (factor: Factor): Expression =>
    factor.isTable ? ends.table(factor) : constants.use(factor.at(0));

  const expressionOf = (node: Node): Expression => {
    const [a, b] = node.args;
    switch (node.op) {
      case 'input':
        return ends.read(node.index);
      case 'zero':
        return { op: 'number', value: 0, type };
      case 'add':
        return isNegated(a) ? plus(signed(b), a) : plus(signed(a), b);
      case 'mul':
        if (ends.isQ31)
          return scaled(
            node.factor.isTable
              ? ends.table(node.factor)
              : { op: 'constant', value: node.factor.at(0), type },
            signed(a),
            (it) => constants.multiplier(it),
          );
        return apply('mul', type, factorOf(node.factor), signed(a));
      case 'fma':
        if (isFused) return apply('fma', type, factorOf(node.factor), signed(a), signed(b));
        return plus(signed(b), a, apply('mul', type, factorOf(node.factor), values[nodeOf(a)]));
      case 'seam':
        return signed(a);
      case 'round':
        return apply('shift', type, signed(a), number(node.bits));
      case 'gather':
        return { op: 'shuffle', type, args: [signed(a), signed(b ?? a)], mask: node.mask };
    }
  };

  const statements: Statement[] = [];
  // An input that is also an output is written last, as it may land on one that is yet to be read.
  const copies: Statement[] = [];
  const tiles = new Map<string, readonly Variable[] | 'stored'>();
  const tileOf = ({ args }: Node, id: number): readonly Variable[] | 'stored' =>
    remember(tiles, args.join(), () => {
      const columns = args.map((_, column) => ({ ...variable(`c${tiles.size}`, type), column }));
      const tile: Tile = { op: 'transpose', rows: args.map(signed), columns };
      // The columns of a tile stand together.
      const outputs = range(args.length)
        .map((i) => id + i)
        .filter((it) => graph.nodes[it]?.args.join() === args.join() && uses[it] === 1)
        .sort((a, b) => tileColumnOf(graph.nodes[a])! - tileColumnOf(graph.nodes[b])!)
        .flatMap((it) => outputsOf.get(it)?.filter((index) => graph.outputs[index] === it) ?? []);
      const stored = outputs.length === args.length && ends.writeTile?.(tile, outputs);
      statements.push(stored || tile);
      return stored ? 'stored' : columns;
    });

  // A product in q31 may read its value twice.
  const multiplied = new Set(
    graph.nodes.flatMap(({ op, args }) => (op === 'mul' ? nodeOf(args[0]) : [])),
  );
  const readInTiles = inputsOfOneTile(graph);
  let temporaries = 0;
  graph.nodes.forEach((node, id) => {
    const [column, outputs] = [tileColumnOf(node), outputsOf.get(id) ?? []];
    if (column !== undefined) {
      const tile = tileOf(node, id);
      if (tile === 'stored') return;
      values[id] = tile[column];
    } else if (uses[id] === 1 && graph.outputs[outputs[0]] === id && node.op !== 'input') {
      statements.push(ends.write(outputs[0], expressionOf(node)));
      return;
    } else if (
      readInTiles.has(id) ||
      ((ends.isTerse ?? ends.isQ31) &&
        node.op === 'mul' &&
        uses[id] === 1 &&
        !(ends.isQ31 && multiplied.has(id)))
    ) {
      values[id] = expressionOf(node);
    } else {
      const named = bind(
        node.op === 'input' ? `x${node.index}` : `t${temporaries++}`,
        expressionOf(node),
      );
      statements.push(named);
      values[id] = named.variable;
    }
    for (const index of outputs)
      (node.op === 'input' ? copies : statements).push(
        ends.write(index, signed(graph.outputs[index])),
      );
  });
  return [...constants.declarations(), ...statements, ...copies];
}

/** Inputs that one tile alone reads, and so need no name. */
function inputsOfOneTile({ nodes, outputs, width }: Graph): Set<number> {
  if (width === 1) return new Set();
  const readers = new Map<number, Set<string>>();
  const written = new Set(outputs.map(nodeOf));
  const mayBeInPlace = !onlyMoves(nodes);
  let hasStored = false;
  for (const [at, node] of nodes.entries()) {
    const tile = tileColumnOf(node) === undefined ? '' : node.args.join();
    // In place, a tile that follows a store would read too late.
    const reader = hasStored && !readers.get(nodeOf(node.args[0] ?? 0))?.has(tile) ? '' : tile;
    hasStored ||= mayBeInPlace && written.has(at);
    for (const id of node.args.map(nodeOf)) {
      if (nodes[id].op === 'input') remember(readers, id, () => new Set()).add(reader);
    }
  }
  const ids = [...readers].filter(
    ([id, own]) => own.size === 1 && !own.has('') && !written.has(id),
  );
  return new Set(ids.map(([id]) => id));
}

/** The constants of one graph, named by value so that it reads without looking them up: K1_414214. */
class Constants {
  private readonly used = new Map<string, { statement: Statement & { op: 'let' }; size: number }>();
  private readonly taken = new Set<string>();

  constructor(private readonly type: Type) {}

  use(signed: Constant): Expression {
    const { type } = this;
    if (signed.isRational && signed.rational.d === 1n)
      return { op: 'constant', value: signed, type };
    const value = signed.abs();
    const name = this.named(value.key, value.double, { op: 'constant', value, type });
    return signed.isNegative ? apply('neg', type, name) : name;
  }

  /** For q31: named by the fraction that it stands for. */
  multiplier(signed: number): Expression {
    const size = Math.abs(signed);
    const name = this.named(String(size), size / 2 ** 32, number(size, 'i32'));
    return signed < 0 ? apply('neg', name.type, name) : name;
  }

  private named(key: string, size: number, value: Expression): Variable {
    const { statement } = remember(this.used, key, () => {
      const digits = String(Number(size.toPrecision(7)));
      const plain = `K${digits.replace('.', '_').replace('-', 'm').replace('+', '')}`;
      let name = plain;
      for (let twin = 2; this.taken.has(name); twin++) name = `${plain}_${twin}`;
      this.taken.add(name);
      return { statement: bind(name, value), size };
    });
    return statement.variable;
  }

  declarations(): Statement[] {
    return [...this.used.values()].sort((a, b) => b.size - a.size).map((it) => it.statement);
  }
}
