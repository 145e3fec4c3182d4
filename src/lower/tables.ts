/** A kernel's tables. Each is made on its first use, and printed only if code that is printed uses it. */
import type { Constant } from '../algebra/constant.js';
import { multiplierOf } from '../algebra/q31.js';
import { typeOf } from '../code/build.js';
import type { Element, Table } from '../code/tree.js';
import type { Factor } from '../ir/factor.js';
import type { Graph } from '../ir/graph.js';
import { largest, range, remember } from '../util/arrays.js';

/** The constants of a graph that vary by sub-problem, side by side: one row for each. */
export interface ConstantRows {
  readonly table: Table;
  readonly length: number;
  /** The fewest constants that a factor has in a row. */
  readonly fewestLines: number;
  /** Where a factor starts in a row, if it is in one. */
  offsetOf(factor: Factor): number | undefined;
}

/** A table that has `lines` values for each sub-problem in turn. */
export type LinedTable = Table & { readonly lines: number };

export function tableOf(
  name: string,
  element: Element,
  values: Table['values'],
  lines = 1,
): LinedTable {
  // A fraction in a table of integers can only be a q31 constant.
  const isQ31 =
    element === 'i32' &&
    values.some((it) => typeof it !== 'number' && !Number.isInteger(it.double));
  const own = isQ31 ? values.map((it) => multiplierOf((it as Constant).double)) : values;
  return { op: 'table', name, type: typeOf(element), isConst: true, values: own, lines };
}

export class Tables {
  private readonly made = new Map<string, LinedTable>();

  constructor(
    private readonly kernelName: string,
    private readonly element: Element,
  ) {}

  get all(): LinedTable[] {
    return [...this.made.values()];
  }

  of({ key, constants, lines }: Pick<Factor, 'key' | 'constants' | 'lines'>): Table {
    return this.make(key, this.element, constants, lines);
  }

  ofIndices(indices: readonly number[]): Table {
    return this.make(`at ${indices.join()}`, 'int', indices);
  }

  /** @param packsLanes whether constants that vary only by lane make a table of one row */
  rowsOf({ nodes }: Graph, packsLanes: boolean): ConstantRows | undefined {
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
    const table = this.of({ key: [...offsets.keys()].join(';'), constants, lines: length });
    const fewestLines = Math.min(...factors.map(({ lines }) => lines));
    return { table, length, fewestLines, offsetOf: ({ key }) => offsets.get(key) };
  }

  private make(key: string, element: Element, values: Table['values'], lines?: number): Table {
    return remember(this.made, key, () =>
      tableOf(`${this.kernelName}_w${this.made.size}`, element, values, lines),
    );
  }
}
