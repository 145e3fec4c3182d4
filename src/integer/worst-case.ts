/** The inputs that drive a kernel's largest values to the ends of their ranges. */
import type { Graph } from '../ir/graph.js';
import type { Kernel, Unrolled } from '../kernel/kernel.js';
import type { Sweep } from '../kernel/sweep.js';
import { combinations, range, unique } from '../util/arrays.js';
import { columnsOf, nodeSizes } from './sensitivity.js';

/** The most sign patterns for a sweep, by the number of sweeps. A block tries every pair, so it takes fewer. */
const MOST_PATTERNS = { 1: 128, 2: 16 };

export function worstCaseInputs({ form, arithmetic }: Kernel<Unrolled>): number[][] {
  const { sweeps } = arithmetic.kind === 'i32' ? arithmetic.real.form : form;
  const { inputMin, inputMax } = arithmetic.facts!;
  const most = MOST_PATTERNS[sweeps.length as 1 | 2];
  const along = (axis: Sweep['axis']): number[][] => {
    const sweep = sweeps.find((it) => it.axis === axis);
    return sweep ? signPatterns(sweep.graph, most) : [[1]];
  };
  return combinations([along('columns'), along('rows'), [[1], [-1]]]).map((signs) =>
    combinations(signs).map(([down, across, flip]) =>
      down * across * flip > 0 ? inputMax : inputMin,
    ),
  );
}

/** A value is largest when each input has the sign of its coefficient. */
function signPatterns(graph: Graph, most: number): number[][] {
  const sizes = nodeSizes(graph);
  const widestFirst = range(sizes.length).sort((a, b) => sizes[b] - sizes[a]);
  const outputs = widestFirst.slice(0, 4 * most);
  const columns = columnsOf({ ...graph, outputs });
  const patterns = outputs.map((_, k) =>
    columns.map((column) => (column[k] < 0 ? '-' : '+')).join(''),
  );
  return unique(patterns)
    .slice(0, most)
    .map((pattern) => [...pattern].map((sign) => (sign === '-' ? -1 : 1)));
}
