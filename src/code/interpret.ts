/** Runs a tree on numbers, rounding each result to its type. An access out of bounds throws a RangeError. */
import { Constant } from '../algebra/constant.js';
import { saturated } from '../algebra/q31.js';
import { clamp } from '../spec/values.js';
import { remember } from '../util/arrays.js';
import { isFloat } from './build.js';
import { flatAddress } from './structs.js';
import type {
  Address,
  Buffer,
  Element,
  Expression,
  Named,
  Operator,
  Rounding,
  Routine,
  Statement,
  Type,
} from './tree.js';

/** A place in memory. */
export interface Pointer {
  values: Float64Array;
  start: number;
}

/** Computes a value, one lane at a time. A scalar gives the same number for every lane. */
type Lane = (lane: number) => number;
type Action = () => void;

const NARROWING: Partial<Record<Element, (value: number) => number>> = {
  u8: (it) => it & 255,
  u16: (it) => it & 65535,
  i16: (it) => (it << 16) >> 16,
  i32: (it) => it | 0,
  f32: Math.fround,
};

/** value + level, to the nearest integer, ties to even. */
function nearest(value: number, level = 0): number {
  const [below, fraction] = [Math.floor(value) + level, value - Math.floor(value)];
  return below + Number(fraction > 0.5 || (fraction === 0.5 && below % 2 !== 0));
}

const OPERATORS: Readonly<Record<Operator, (...args: Lane[]) => Lane>> = {
  add: (a, b) => (i) => a(i) + b(i),
  sub: (a, b) => (i) => a(i) - b(i),
  mul: (a, b) => (i) => a(i) * b(i),
  div: (a, b) => (i) => a(i) / b(i),
  neg: (a) => (i) => -a(i),
  fma: (a, b, c) => (i) => a(i) * b(i) + c(i),
  min: (a, b) => (i) => Math.min(a(i), b(i)),
  max: (a, b) => (i) => Math.max(a(i), b(i)),
  less: (a, b) => (i) => Number(a(i) < b(i)),
  atLeast: (a, b) => (i) => Number(a(i) >= b(i)),
  equal: (a, b) => (i) => Number(a(i) === b(i)),
  unequal: (a, b) => (i) => Number(a(i) !== b(i)),
  and: (a, b) => (i) => a(i) && b(i),
  bitAnd: (a, b) => (i) => a(i) & b(i),
  shiftRight: (a, b) => (i) => a(i) >> b(i),
  nearest: (a) => (i) => nearest(a(i)),
  convert: (a) => a,
  nanToZero: (a) => (i) => a(i) || 0,
  clamp: (a, b, c) => (i) => clamp(a(i), { low: b(i), high: c(i) }),
  roundingShift: (a, b) => (i) => nearest(a(i) / 2 ** b(i)),
  mulHigh: (a, b) => (i) => Number((BigInt(a(i)) * BigInt(b(i)) + 2n ** 31n) >> 32n),
  product: (a, b) => (i) => saturated(a(i) * b(i) || 0),
  quotient: (a, b) => (i) => saturated(nearest(a(i) / b(i)) || 0),
  rescale: (a, b, c, d) => (i) => saturated(nearest((a(i) * c(i)) / b(i) + d(i)) || 0),
};

/** The nearest number that the type has. */
export function valueIn(value: Constant | number, { element }: Type): number {
  return typeof value === 'number' ? value : element === 'f32' ? value.float : value.double;
}

function rounded(element: Element, value: Lane): Lane {
  const round = NARROWING[element];
  return round ? (lane) => round(value(lane)) : value;
}

/** No routine is recursive, so each variable and pointer has one slot, and there are no stack frames. */
export class Interpreter {
  private readonly variables = new Map<Named, Float64Array>();
  private readonly pointers = new Map<Buffer, Pointer>();
  private readonly bodies = new Map<Routine, Action>();

  run(routine: Routine, args: readonly (number | Pointer)[]): void {
    routine.parameters.forEach((name, i) => {
      if (name.op === 'variable') this.lanesOf(name)[0] = args[i] as number;
      else Object.assign(this.pointerOf(name), args[i]);
    });
    remember(this.bodies, routine, () => this.sequence(routine.body))();
  }

  /** Evaluates an expression with the arguments of the last run. */
  evaluate(expression: Expression): number {
    return this.value(expression)(0);
  }

  pointerOf(buffer: Buffer): Pointer {
    return remember(this.pointers, buffer, () => {
      const given = buffer.op === 'table' ? buffer.values : [];
      return { values: Float64Array.from(given, (it) => valueIn(it, buffer.type)), start: 0 };
    });
  }

  private lanesOf(name: Named): Float64Array {
    return remember(this.variables, name, () => new Float64Array(name.type.lanes));
  }

  private locate(address: Address): () => number {
    const { buffer, index } = flatAddress(address);
    const [pointer, count] = [this.pointerOf(buffer), this.value(index)];
    return () => pointer.start + count(0) * buffer.type.lanes;
  }

  /** The index of each lane in memory, checked against the bounds of its buffer. */
  private place(at: Address): Lane {
    const [pointer, start] = [this.pointerOf(at.buffer), this.locate(at)];
    return (lane) => {
      const place = start() + lane;
      if (place >= 0 && place < pointer.values.length) return place;
      throw new RangeError(`${at.buffer.name} is used outside its buffer`);
    };
  }

  private value(it: Expression): Lane {
    const { element, lanes } = it.type;
    const mask = lanes - 1;
    switch (it.op) {
      case 'variable': {
        const own = this.lanesOf(it);
        return (lane) => own[lane & mask];
      }
      case 'number':
        return rounded(element, () => it.value);
      case 'constant': {
        const value = valueIn(it.value, it.type);
        return () => value;
      }
      case 'load': {
        const [pointer, place] = [this.pointerOf(it.at.buffer), this.place(it.at)];
        return rounded(element, (lane) => pointer.values[place(lane & mask)]);
      }
      case 'shuffle': {
        const [a, b] = it.args.map((arg) => this.value(arg));
        return (lane) => (it.mask[lane] < lanes ? a : b)(it.mask[lane] & mask);
      }
      default: {
        const result = OPERATORS[it.op](...it.args.map((arg) => this.value(arg)));
        if (isFloat(element)) return rounded(element, result);
        if (it.op === 'div') return (lane) => Math.floor(result(lane));
        if (it.op === 'convert') return (lane) => saturated(Math.trunc(result(lane)) || 0);
        return rounded(element, result);
      }
    }
  }

  private assign(own: Float64Array, value: Lane): Action {
    return () => {
      for (let lane = 0; lane < own.length; lane++) own[lane] = value(lane);
    };
  }

  private store(at: Address, given: Expression, rounding?: Rounding): Action {
    const [pointer, place, value] = [this.pointerOf(at.buffer), this.place(at), this.value(given)];
    const { level = 0, limits } = rounding ?? {};
    const stored: Lane = limits ? (i) => clamp(nearest(value(i), level), limits) : value;
    const lanes = new Float64Array(given.type.lanes);
    const compute = this.assign(lanes, rounded(at.buffer.type.element, stored));
    return () => {
      compute();
      for (let lane = 0; lane < lanes.length; lane++) pointer.values[place(lane)] = lanes[lane];
    };
  }

  private sequence(body: readonly Statement[]): Action {
    const actions = body.flatMap((it) => this.actionsOf(it));
    return () => {
      for (const action of actions) action();
    };
  }

  private actionsOf(it: Statement): Action | Action[] {
    switch (it.op) {
      case 'let':
      case 'set':
        return this.assign(this.lanesOf(it.variable), this.value(it.value));
      case 'allocate': {
        const values = new Float64Array(it.buffer.length * it.buffer.type.lanes);
        const [pointer, used] = [this.pointerOf(it.buffer), it.used && this.value(it.used)];
        // The array is filled with NaN, so that an uninitialised read spoils the result.
        return () =>
          void (pointer.values = values
            .subarray(0, used && used(0) * it.buffer.type.lanes)
            .fill(NaN));
      }
      case 'point': {
        const [pointer, target] = [this.pointerOf(it.buffer), this.argument(it.at)];
        return () => void Object.assign(pointer, target());
      }
      case 'store':
        return this.store(it.at, it.value, it.rounding);
      case 'transpose': {
        const [rows, side] = [it.rows.map((row) => this.value(row)), it.rows.length];
        const binding = it.columns.map((column, i) =>
          this.assign(this.lanesOf(column), (lane) => rows[lane % side](lane - (lane % side) + i)),
        );
        return [
          ...binding,
          ...(it.to ?? []).map((at, i) => this.store(at, it.columns[i], it.rounding)),
        ];
      }
      case 'loop': {
        const [counter, body] = [this.lanesOf(it.counter), this.sequence(it.body)];
        const [first, holds, step] = [it.first ?? it.counter, it.condition, it.step].map((each) =>
          this.value(each),
        );
        return () => {
          for (counter[0] = first(0); holds(0); counter[0] += step(0)) body();
        };
      }
      case 'if': {
        const [holds, body] = [this.value(it.condition), this.sequence(it.body)];
        return () => void (holds(0) && body());
      }
      case 'block':
        return this.sequence(it.body);
      case 'call': {
        const args = it.args.map((arg) =>
          arg.op === 'address' ? this.argument(arg) : this.value(arg),
        );
        const values = (): (number | Pointer)[] => args.map((arg) => arg(0));
        return () => this.run(it.callee, values());
      }
      default:
        return [];
    }
  }

  private argument(at: Address): () => Pointer {
    const [pointer, start] = [this.pointerOf(at.buffer), this.locate(at)];
    return () => ({ values: pointer.values, start: start() });
  }
}
