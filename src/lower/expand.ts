/** Expands the operations that a target lacks into simpler ones, so that its printer need only spell them. */
import { apply, cast, fixedValue, load, number, store, typeOf } from '../code/build.js';
import { TreeRewriter } from '../code/rewriter.js';
import { flatAddress } from '../code/structs.js';
import type {
  Address,
  Binding,
  Expression,
  Operation,
  Rounding,
  Routine,
  Statement,
  Transposition,
  Type,
} from '../code/tree.js';
import type { Feature } from '../spec/platform.js';
import { range, remember } from '../util/arrays.js';
import { hasByteTiles } from './byte-tiles.js';
import { ROUNDING_BIAS, roundingNumbers } from './rounding.js';
import { transposeStages } from './shuffles.js';

const DOUBLE = typeOf('f64');

export class Expander extends TreeRewriter {
  private readonly routines = new Map<Routine, Routine>();

  constructor(private readonly lacks: readonly Feature[]) {
    super();
  }

  routine(given: Routine): Routine {
    if (this.lacks.length === 0) return given;
    return remember(this.routines, given, () => {
      const { contract } = given;
      const locals = contract?.locals && (this.statements(contract.locals) as Binding[]);
      return {
        ...given,
        body: this.statements(given.body),
        contract: contract && { ...contract, locals },
      };
    });
  }

  protected override statement(given: Statement): void {
    if (given.op === 'store' && this.flattens(given.at)) {
      const value = cast(given.at.buffer.type.element, given.value);
      return this.statement(store(flatAddress(given.at), value));
    }
    const it = this.withParts(given);
    if (it.op === 'call') this.add({ ...it, callee: this.routine(it.callee) });
    else if (it.op === 'transpose' && this.lacks.includes('transpositions')) this.transpose(it);
    else if (it.op !== 'store' || !it.rounding || it.value.type.lanes > 1) this.add(it);
    else if (!this.lacks.includes('scalar rounding')) this.add(it);
    else this.add(store(it.at, rounded(it.value, it.rounding)));
  }

  protected override address(it: Address): Address {
    return super.address(this.flattens(it) ? flatAddress(it) : it);
  }

  protected override expression(given: Expression): Expression {
    if (given.op === 'load' && this.flattens(given.at))
      return cast(given.type.element, load(this.address(given.at)));
    const it = super.expression(given);
    switch (it.op) {
      case 'clamp':
        return this.lacks.includes('clamps') ? clamped(it.type, it.args) : it;
      case 'roundingShift':
        return this.lacks.includes('rounding shifts') ? this.roundingShift(it.type, it.args) : it;
      case 'product':
      case 'quotient':
      case 'rescale':
        return this.lacks.includes('saturating arithmetic') ? this.throughDoubles(it) : it;
      default:
        return it;
    }
  }

  private flattens({ buffer, field }: Address): boolean {
    return !!field && !buffer.struct!.ownsArrays && this.lacks.includes('structs');
  }

  /** Adds just under a half, plus the lowest bit that is kept, so that a tie rounds to even. */
  private roundingShift(type: Type, [given, bits]: readonly Expression[]): Expression {
    const value = this.named(given);
    const shifted = (it: Expression): Expression => apply('shiftRight', type, it, bits);
    const lastBit = apply('bitAnd', type, shifted(value), number(1, 'i32'));
    const [sum, belowHalf] = [apply('add', type, value, lastBit), 2 ** (fixedValue(bits)! - 1) - 1];
    return shifted(belowHalf > 0 ? apply('add', type, sum, number(belowHalf, 'i32')) : sum);
  }

  /** Computes in doubles, which are exact enough for 32-bit operands. The conversion back saturates. */
  private throughDoubles({ op, type, args }: Operation): Expression {
    const wide = typeOf('f64', Math.min(2, type.lanes));
    const [times = 1, level = 0] = args.slice(2).map(fixedValue);
    const [left, right] = args.slice(0, 2).map((it) => (type.lanes > 2 ? this.named(it) : it));
    const inDoubles = (words: Expression, half: number): Expression => {
      if (words.op === 'number') return { ...words, type: wide };
      return apply('convert', wide, half === 0 ? words : shuffled(words, words, [2, 3, 2, 3]));
    };
    const [low, high] = range(type.lanes / wide.lanes).map((half) => {
      const [a, b] = [left, right].map((it) => inDoubles(it, half));
      if (op === 'product') return apply('convert', type, apply('mul', wide, a, b));
      let ratio = apply('div', wide, a, b);
      if (times !== 1) ratio = apply('mul', wide, ratio, number(times, 'f64'));
      if (level !== 0) ratio = apply('add', wide, ratio, number(level, 'f64'));
      return apply('convert', type, apply('nearest', wide, ratio));
    });
    return high ? shuffled(low, high, [0, 1, 4, 5]) : low;
  }

  /** Expands a transpose into shuffles. One that stores saturated bytes is kept, as packing does most of its work. */
  private transpose(tile: Transposition): void {
    const { columns, to = [], rounding } = tile;
    const { type } = columns[0];
    if (rounding?.limits.high === 255 && hasByteTiles(type, to)) return this.add(tile);
    const rows = tile.rows.map((it) => this.named(it));
    const stages = transposeStages(rows.length, type);
    for (const stage of stages) {
      for (const first of range(rows.length).filter((it) => (it & stage.distance) === 0)) {
        const pair = [first, first + stage.distance];
        const results = [stage.low, stage.high].map((it) =>
          shuffled(rows[pair[0]], rows[pair[1]], it),
        );
        pair.forEach((row, i) => {
          if (stage !== stages.at(-1)) rows[row] = this.named(results[i]);
          else this.add({ op: 'let', variable: columns[row], value: results[i] });
        });
      }
    }
    to.forEach((at, i) => this.add({ op: 'store', at, value: columns[i], rounding }));
  }
}

function shuffled(a: Expression, b: Expression, mask: readonly number[]): Expression {
  return { op: 'shuffle', type: a.type, args: [a, b], mask };
}

function clamped(type: Type, [value, low, high]: readonly Expression[]): Expression {
  return apply('min', type, apply('max', type, value, low), high);
}

/** Rounds a value to the integer that will be stored, but leaves it a double. */
function rounded(value: Expression, rounding: Rounding): Expression {
  const [low, high, rounder] = roundingNumbers(rounding, 'f64').map((it) => number(it, 'f64'));
  const sum = apply('add', DOUBLE, clamped(DOUBLE, [cast('f64', value), low, high]), rounder);
  return apply('sub', DOUBLE, sum, number(ROUNDING_BIAS.f64, 'f64'));
}
