import { Constant } from '../algebra/constant.js';
import { tabulate } from '../util/arrays.js';

/**
 * What a multiplication multiplies by. A graph may run on each line of a block or lane of a vector,
 * and for each sub-problem of a recursion. A factor is a table over whichever of these it varies with.
 */
export class Factor {
  static readonly ONE: Factor = Factor.of(Constant.ONE);

  private cachedKey?: string;

  /** @param constants row by row: a row for each sub-problem, with `lines` constants in it */
  private constructor(
    readonly constants: readonly Constant[],
    readonly lines: number,
  ) {}

  static of(constant: Constant): Factor {
    return new Factor([constant], 1);
  }

  static perLine(constants: readonly Constant[]): Factor {
    const isUniform = constants.every((constant) => constant.equals(constants[0]));
    return isUniform ? Factor.of(constants[0]) : new Factor(constants, constants.length);
  }

  /** The table whose rows are these factors, each of which may vary by line. */
  static perProblem(rows: readonly Factor[]): Factor {
    const lines = rows.reduce((most, row) => Math.max(most, row.lines), 1);
    const constants = tabulate(rows.length * lines, (i) =>
      rows[Math.floor(i / lines)].at(i % lines),
    );
    const isUniform = constants.every((constant, i) => constant.equals(constants[i % lines]));
    return isUniform ? rows[0] : new Factor(constants, lines);
  }

  /** One constant for each sub-problem. */
  static ofProblems(constants: readonly Constant[]): Factor {
    return Factor.perProblem(constants.map((it) => Factor.of(it)));
  }

  /** Factors with the same key are equal. */
  get key(): string {
    return (this.cachedKey ??= `${this.lines}:${this.constants.map(({ key }) => key).join()}`);
  }

  get problems(): number {
    return this.constants.length / this.lines;
  }

  get isTable(): boolean {
    return this.constants.length > 1;
  }

  get isOne(): boolean {
    return !this.isTable && this.constants[0].isOne;
  }

  /** Whether the factor is 1 or −1. */
  get isUnit(): boolean {
    return !this.isTable && this.constants[0].isRational && this.constants[0].abs().isOne;
  }

  get isZero(): boolean {
    return !this.isTable && this.constants[0].isZero;
  }

  /** The first constant that is not zero decides, so exactly one of f and −f is negative. */
  get isNegative(): boolean {
    return this.constants.find(({ isZero }) => !isZero)?.isNegative ?? false;
  }

  equals({ constants, lines }: Factor): boolean {
    const isAlike = lines === this.lines && constants.length === this.constants.length;
    return isAlike && constants.every((constant, i) => constant.equals(this.constants[i]));
  }

  indexAt(line: number, problem = 0): number {
    const { lines, constants } = this;
    return (constants.length > lines ? problem * lines : 0) + (lines > 1 ? line : 0);
  }

  at(line: number, problem = 0): Constant {
    return this.constants[this.indexAt(line, problem)];
  }

  negate(): Factor {
    const negated = this.constants.map((constant) => constant.negate());
    return new Factor(negated, this.lines);
  }

  times(other: Factor): Factor {
    if (this.isOne) return other;
    return other.isOne ? this : this.zip(other, (a, b) => a.times(b));
  }

  over(other: Factor): Factor {
    return other.isOne ? this : this.zip(other, (a, b) => a.over(b));
  }

  private zip(other: Factor, combine: (a: Constant, b: Constant) => Constant): Factor {
    const lines = Math.max(this.lines, other.lines);
    const row = (problem: number): Factor =>
      Factor.perLine(
        tabulate(lines, (line) => combine(this.at(line, problem), other.at(line, problem))),
      );
    return Factor.perProblem(tabulate(Math.max(this.problems, other.problems), row));
  }
}
