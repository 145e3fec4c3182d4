/** Lowers a graph to straight-line statements. */
import { apply, bind, constant, negated, number, transposed } from '../code/build.js';
import type { Expression, Statement, Transposition, Type, Variable } from '../code/tree.js';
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
import { slotOf } from '../ir/slots.js';
import { tileColumnOf } from '../ir/tiles.js';
import { groupBy, range, remember } from '../util/arrays.js';
import { Constants } from './constants.js';
import { scaled } from './products.js';

/** Where a graph's values come from and go to. */
export interface GraphAccess {
  read(input: number): Expression;
  write(output: number, value: Expression): Statement;
  /** The constant, or the vector of constants, for the current line. */
  table(factor: Factor): Expression;
  /** Whether a product with one use is written inline, with no variable. By default only q31's are. */
  readonly inlinesProducts?: boolean;
  /** Whether products are in q31, and so keep the high half of 64 bits. */
  readonly isQ31?: boolean;
  /** One statement that transposes the tile and stores its columns to these outputs, if that is possible. */
  writeTile?(tile: Transposition, outputs: readonly number[]): Statement | undefined;
}

/** @param isFused whether a fused node is one operation, and not a product within a sum */
export function lowerGraph(
  graph: Graph,
  type: Type,
  isFused: boolean,
  access: GraphAccess,
): Statement[] {
  const constants = new Constants(type.element);
  const [uses, outputsOf] = [countUses(graph), outputsByNode(graph)];
  const values: Expression[] = [];
  const signed = (edge: Edge): Expression =>
    isNegated(edge) ? apply('neg', type, values[~edge]) : values[edge];
  const plus = (a: Expression, edge: Edge, b = values[nodeOf(edge)]): Expression =>
    apply(isNegated(edge) ? 'sub' : 'add', type, a, b);
  const factorOf = (factor: Factor): Expression =>
    factor.isTable ? access.table(factor) : constants.use(factor.at(0));

  const expressionOf = (node: Node): Expression => {
    const [a, b] = node.args;
    switch (node.op) {
      case 'input':
        return access.read(node.index);
      case 'zero':
        return { op: 'number', value: 0, type };
      case 'add':
        return isNegated(a) ? plus(signed(b), a) : plus(signed(a), b);
      case 'mul':
        if (access.isQ31) {
          const own = node.factor.isTable
            ? access.table(node.factor)
            : constant(node.factor.at(0), 'i32');
          return scaled(own, signed(a), (it) => constants.multiplier(it));
        }
        return apply('mul', type, factorOf(node.factor), signed(a));
      case 'fma':
        if (isFused) return apply('fma', type, factorOf(node.factor), signed(a), signed(b));
        return plus(signed(b), a, apply('mul', type, factorOf(node.factor), values[nodeOf(a)]));
      case 'seam':
        return signed(a);
      case 'round':
        return apply('roundingShift', type, signed(a), number(node.bits));
      case 'gather':
        return { op: 'shuffle', type, args: [signed(a), signed(b ?? a)], mask: node.mask };
    }
  };

  const statements: Statement[] = [];
  // An input that is copied to an output is stored last, as in place it could overwrite one that is still unread.
  const copies: Statement[] = [];
  const tiles = new Map<string, readonly Variable[] | 'stored'>();
  const columnsByTile = groupBy(
    range(graph.nodes.length).filter((id) => tileColumnOf(graph.nodes[id]) !== undefined),
    (id) => graph.nodes[id].args.join(),
  );
  const tileOf = ({ args }: Node): readonly Variable[] | 'stored' =>
    remember(tiles, args.join(), () => {
      const tile = transposed(`c${tiles.size}`, args.map(signed));
      // Equal rows of the output repeat a tile. One statement can store it only if each column has one use in all.
      const columns = columnsByTile.get(args.join())!;
      const outputs = columns
        .filter((it) => columns.length === args.length && uses[it] === 1)
        .sort((a, b) => tileColumnOf(graph.nodes[a])! - tileColumnOf(graph.nodes[b])!)
        .flatMap((it) => outputsOf.get(it)?.filter((index) => graph.outputs[index] === it) ?? []);
      const stored = outputs.length === args.length && access.writeTile?.(tile, outputs);
      statements.push(stored || tile);
      return stored ? 'stored' : tile.columns;
    });

  // A product in q31 may read its operand twice, so that operand needs a variable.
  const multiplied = new Set(
    access.isQ31
      ? graph.nodes.flatMap(({ op, args }) => (op === 'mul' ? nodeOf(args[0]) : []))
      : [],
  );
  const readInTiles = inputsOfOneTile(graph);
  let temporaries = 0;
  graph.nodes.forEach((node, id) => {
    const [column, outputs] = [tileColumnOf(node), outputsOf.get(id) ?? []];
    if (column !== undefined) {
      const tile = tileOf(node);
      if (tile === 'stored') return;
      values[id] = tile[column];
    } else if (uses[id] === 1 && graph.outputs[outputs[0]] === id && node.op !== 'input') {
      statements.push(access.write(outputs[0], expressionOf(node)));
      return;
    } else if (
      readInTiles.has(id) ||
      ((access.inlinesProducts ?? access.isQ31) &&
        node.op === 'mul' &&
        uses[id] === 1 &&
        !multiplied.has(id))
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
        access.write(index, signed(graph.outputs[index])),
      );
  });
  return [...constants.declarations(), ...statements, ...copies];
}

/** The inputs that only one tile reads. They are loaded inline, with no variable. */
function inputsOfOneTile({ nodes, outputs, width }: Graph): Set<number> {
  if (width === 1) return new Set();
  const readers = new Map<number, Set<string>>();
  const written = new Set(outputs.map(nodeOf));
  const mayBeInPlace = !onlyMoves(nodes);
  let hasStored = false;
  for (const [at, node] of nodes.entries()) {
    const tile = tileColumnOf(node) === undefined ? '' : node.args.join();
    // In place, an earlier store may have overwritten the input by the time that this tile loads it.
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

/** Gives the factors of a graph that has slots, from the value of each slot. */
export function slotReader(slots: readonly Expression[]): (factor: Factor) => Expression {
  return (factor) => {
    const { index, isNegated } = slotOf(factor);
    return isNegated ? negated(slots[index]) : slots[index];
  };
}
