/** Makes the nodes of a tree. Arithmetic on counts is folded, so that no 0 or 1 is printed needlessly. */
import { Constant } from '../algebra/constant.js';
import { range } from '../util/arrays.js';
import type {
  Address,
  Allocation,
  Binding,
  Buffer,
  Element,
  Expression,
  Operand,
  Operator,
  Routine,
  Statement,
  Transposition,
  Type,
  Variable,
} from './tree.js';

/** A plain number stands for a count. */
export type Count = Expression | number;

export function typeOf(element: Element, lanes = 1): Type {
  return { element, lanes };
}

export function isFloat(element: Element): element is 'f32' | 'f64' {
  return element === 'f32' || element === 'f64';
}

export function variable(name: string, type: Type | Element): Variable {
  return { op: 'variable', name, type: typeof type === 'string' ? typeOf(type) : type };
}

/** Declares signed counts, such as strides and indices. */
export function offsets(...names: string[]): Variable[] {
  return names.map((it) => variable(it, 'offset'));
}

export function constant(value: Constant, element: Element): Expression {
  return { op: 'constant', value, type: typeOf(element) };
}

export function number(value: Count, element: Element = 'int'): Expression {
  return typeof value === 'number' ? { op: 'number', value, type: typeOf(element) } : value;
}

export function apply(op: Operator, type: Type, ...args: Expression[]): Expression {
  return { op, type, args };
}

export function negated(value: Expression): Expression {
  return apply('neg', value.type, value);
}

export function cast(element: Element, value: Count): Expression {
  const given = number(value);
  return given.type.element === element ? given : apply('convert', typeOf(element), given);
}

/** The vector with its lanes in the opposite order. */
export function reversed(value: Expression): Expression {
  const { type } = value;
  if (type.lanes === 1) return value;
  return { op: 'shuffle', type, args: [value, value], mask: range(type.lanes).reverse() };
}

/** The count's value, if that is a constant and is the same at every vector width. */
export function fixedValue(count: Count): number | undefined {
  if (typeof count === 'number') return count;
  return count.op === 'number' && !count.alias ? count.value : undefined;
}

function folding(op: Operator, fold: (a: number, b: number) => number) {
  return (left: Count, right: Count): Expression => {
    const [a, b] = [number(left), number(right)];
    const [x, y] = [fixedValue(a), fixedValue(b)];
    if (x !== undefined && y !== undefined) return number(fold(x, y));
    return apply(op, a.type.element === 'int' ? b.type : a.type, a, b);
  };
}

export const least = folding('min', Math.min);
export const most = folding('max', Math.max);
export const over = folding('div', (a, b) => Math.floor(a / b));

export function remainder(a: Count, b: Count): Expression {
  return minus(a, times(over(a, b), b));
}

export function plus(a: Count, b: Count): Expression {
  if (fixedValue(a) === 0 || fixedValue(b) === 0) return number(fixedValue(a) === 0 ? b : a);
  const [left, right] = [number(a), fixedValue(b)];
  // (x − 1) + 1 is x.
  if (
    right &&
    (left.op === 'add' || left.op === 'sub') &&
    fixedValue(left.args[1]) === (left.op === 'add' ? -right : right)
  )
    return left.args[0];
  return fixedValue(b)! < 0 ? minus(a, -fixedValue(b)!) : folding('add', (x, y) => x + y)(a, b);
}

export function minus(a: Count, b: Count): Expression {
  return fixedValue(b) === 0 ? number(a) : folding('sub', (x, y) => x - y)(a, b);
}

export function times(a: Count, b: Count): Expression {
  if (fixedValue(a) === 0 || fixedValue(b) === 0) return number(0);
  if (fixedValue(a) === 1 || fixedValue(b) === 1) return number(fixedValue(a) === 1 ? b : a);
  return folding('mul', (x, y) => x * y)(a, b);
}

const comparison =
  (op: Operator) =>
  (a: Count, b: Count): Expression =>
    apply(op, typeOf('bool'), number(a), number(b));
export const [less, atLeast, equal, unequal, and] = (
  ['less', 'atLeast', 'equal', 'unequal', 'and'] as const
).map(comparison);

export function parameter(name: string, type: Type, isConst: boolean, isMovable = true): Buffer {
  return { op: 'parameter', name, type, isConst, isMovable };
}

export function allocate(
  name: string,
  type: Type,
  length: number,
  used: Count = length,
): Allocation {
  return {
    op: 'allocate',
    used: typeof used === 'number' ? undefined : used,
    buffer: { op: 'array', name, type, isConst: false, length },
  };
}

export function at(buffer: Buffer, index: Count = 0): Address {
  return { op: 'address', buffer, index: number(index) };
}

export function rootOf(buffer: Buffer): Buffer {
  return buffer.op === 'pointer' ? buffer.root : buffer;
}

/** Declares a pointer to a place. Indices from the pointer count values of `type`. */
export function point(
  name: string,
  place: Address,
  isConst = place.buffer.isConst,
  type = place.buffer.type,
): Statement & { op: 'point' } {
  const buffer: Buffer = { op: 'pointer', name, type, isConst, root: rootOf(place.buffer) };
  return { op: 'point', buffer, at: place };
}

export function load(place: Address, type = place.buffer.type): Expression {
  return { op: 'load', at: place, type };
}

export function store(place: Address, value: Expression): Statement {
  return { op: 'store', at: place, value };
}

export function copy(to: Address, from: Address): Statement {
  return store(to, load(from));
}

export function bind(name: string, value: Expression): Binding {
  return { op: 'let', variable: variable(name, value.type), value };
}

export function set(name: Expression, value: Expression): Statement {
  return { op: 'set', variable: name as Variable, value };
}

/** Declares a mutable counter, so that one loop can go on where another stopped. */
export function start(counter: Variable, first: Count = 0): Statement {
  return { op: 'let', variable: counter, value: number(first), isMutable: true };
}

export function repeat(
  counter: Variable,
  condition: Expression,
  step: Count,
  body: readonly Statement[],
): Statement & { op: 'loop' } {
  return { op: 'loop', counter, condition, step: number(step), body };
}

export function forEach(
  counter: Variable,
  [first, end, step = 1]: readonly Count[],
  ...body: Statement[]
): Statement & { op: 'loop' } {
  return { ...repeat(counter, less(counter, end), step, body), first: number(first) };
}

/** A loop with no tail loop: if the step does not divide the range, the last round overlaps the one before. */
export function inRounds(
  counter: Variable,
  [first, end]: readonly Count[],
  { step, isRagged }: { step: Count; isRagged: boolean },
  body: readonly Statement[],
): Statement & { op: 'loop' } {
  if (!isRagged || fixedValue(step) === 1) return forEach(counter, [first, end, step], ...body);
  // A counter of its own keeps the minimum off the dependency chain from round to round.
  const round = variable(`next_${counter.name}`, counter.type);
  const value = least(round, minus(end, step));
  return forEach(round, [first, end, step], { op: 'let', variable: counter, value }, ...body);
}

/** Transposes each of the squares that lie side by side in these rows. */
export function transposed(name: string, rows: readonly Expression[]): Transposition {
  const columns = rows.map(({ type }, column) => ({ ...variable(name, type), column }));
  return { op: 'transpose', rows, columns };
}

export function when(condition: Expression, ...body: Statement[]): Statement {
  return { op: 'if', condition, body };
}

/** Exactly one of the conditions holds, so a single choice needs no test. */
export function oneOf(choices: readonly (readonly [Expression, Statement])[]): Statement[] {
  return choices.map(([condition, body]) => (choices.length > 1 ? when(condition, body) : body));
}

/** A buffer is passed from its start. */
export type Argument = Operand | Buffer | number;

export function call(callee: Routine, ...given: Argument[]): Statement {
  const operand = (it: Argument): Operand =>
    typeof it === 'number' ? number(it) : 'isConst' in it ? at(it) : it;
  return { op: 'call', callee, args: given.map(operand) };
}

/** A call with named arguments. Those that the routine does not take are dropped. */
export function callWith(
  routine: Routine,
  given: Readonly<Record<string, Argument | undefined>>,
): Statement {
  return call(routine, ...routine.parameters.map(({ name }) => given[name]!));
}
