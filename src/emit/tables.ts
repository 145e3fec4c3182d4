import type { Constant } from '../algebra/constant.js';
import type { Factor } from '../ir/factor.js';
import type { Graph } from '../ir/graph.js';
import { largest, range, remember } from '../util/arrays.js';

export type Table = { readonly name: string } & (
  | { readonly constants: readonly Constant[]; readonly lines: number }
  | { readonly indices: readonly number[] }
);

/** The constants of a graph that vary by sub-problem, side by side: one row for each. */
export interface Rows {
  readonly name: string;
  readonly length: number;
  /** The fewest constants that a factor has in a row. */
  readonly fewestLines: number;
  /** Where a factor starts in a row, if it is in one. */
  offsetOf(factor: Factor): number | undefined;
}

/** Names a kernel's tables as its statements come to use them. */
export class Tables {
  private count = 0;
  private names = new Map<string, string>();
  private readonly undeclared: Table[] = [];

  constructor(private readonly kernelName: string) {}

  nameOf({ key, constants, lines }: Pick<Factor, 'key' | 'constants' | 'lines'>): string {
    return this.declare(key, (name) => ({ name, constants, lines }));
  }

  nameOfIndices(indices: readonly number[]): string {
    return this.declare(`at ${indices.join()}`, (name) => ({ name, indices }));
  }

  /** @param packsLanes whether constants that vary only by lane make a table of one row */
  rowsOf({ nodes }: Graph, packsLanes = false): Rows | undefined {
    const tables = nodes.flatMap((it) => ('factor' in it && it.factor.isTable ? it.factor : []));
    const count = largest([packsLanes ? 1 : 2, ...tables.map(({ problems }) => problems)]);
    const varying = tables.filter(({ problems }) => problems === count);
    const factors = [...new Map(varying.map((factor) => [factor.key, factor])).values()];
    if (factors.length === 0) return undefined;
    let length = 0;
    const offsets = new Map(factors.map(({ key, lines }) => [key, (length += lines) - lines]));
    const constants = range(count).flatMap((row) =>
      factors.flatMap((it) => it.constants.slice(row * it.lines, (row + 1) * it.lines)),
    );
    const name = this.nameOf({ key: [...offsets.keys()].join(';'), constants, lines: length });
    const fewestLines = Math.min(...factors.map(({ lines }) => lines));
    return { name, length, fewestLines, offsetOf: ({ key }) => offsets.get(key) };
  }

  /** Prints code that may be compiled out, so the tables that it brings serve nothing after it. */
  within<T>(print: () => T): T {
    const before = new Map(this.names);
    const result = print();
    this.names = before;
    return result;
  }

  /** The tables first used since the last call. */
  take(): Table[] {
    return this.undeclared.splice(0);
  }

  private declare(key: string, tableNamed: (name: string) => Table): string {
    return remember(this.names, key, () => {
      const name = `${this.kernelName}_w${this.count++}`;
      this.undeclared.push(tableNamed(name));
      return name;
    });
  }
}
