/** Puts definitions in order, under the conditions that choose among the register sizes. */
import { paragraphs } from '../../util/lines.js';
import type { CDefinition } from './definitions.js';

/** Sorts definitions after their dependencies, in runs that have the same register sizes. */
export function orderedRuns(definitions: readonly CDefinition[]): CDefinition[][] {
  const pending = new Set(definitions);
  const runs: CDefinition[][] = [];
  const isReady = ({ needs }: CDefinition): boolean => ![...needs].some((it) => pending.has(it));
  const keyOf = ({ sizes }: CDefinition): string => [...sizes].sort().join();
  // A run that depends on no other sizes can be printed whole, under one #if.
  const canBeCompleted = (first: CDefinition): boolean =>
    [...pending]
      .filter((it) => keyOf(it) === keyOf(first))
      .every(({ needs }) =>
        [...needs].every((it) => !pending.has(it) || keyOf(it) === keyOf(first)),
      );
  while (pending.size > 0) {
    const ready = [...pending].filter(isReady);
    const last = runs.at(-1)?.[0];
    const alike = ready.find((it) => last && keyOf(it) === keyOf(last));
    const next = alike ?? (runs.length > 0 ? ready.find(canBeCompleted) : undefined) ?? ready[0];
    if (alike) runs.at(-1)!.push(alike);
    else runs.push([next]);
    pending.delete(next);
  }
  return runs;
}

/** @param all the register sizes of the file, from 0 up */
function conditionFor(
  sizes: ReadonlySet<number>,
  all: readonly number[],
  isDispatched: boolean,
): string {
  const [included, others] = [true, false].map((isIncluded) =>
    all.filter((it) => sizes.has(it) === isIncluded),
  );
  const isWidest = included[0] > others.at(-1)!;
  const tests = isWidest
    ? [`>= ${included[0]}`]
    : included.at(-1)! < others[0]
      ? [`< ${others[0]}`]
      : included.map((it) => `== ${it}`);
  const orDispatched = isDispatched && included.at(-1)! > all[1] ? ' || DCTGEN_DISPATCH' : '';
  return tests.map((it) => `DCTGEN_VECTOR_BYTES ${it}`).join(' || ') + orDispatched;
}

export function printRuns(
  runs: readonly CDefinition[][],
  all: readonly number[],
  isDispatched: boolean,
): string[] {
  const chains: { covered: number[]; lines: string[] }[] = [];
  for (const run of runs) {
    const { sizes } = run[0];
    const last = chains.at(-1);
    // No blank line separates two definitions of one line each.
    const lines = run.flatMap((it, i) => [
      ...(i > 0 && it.lines.length + run[i - 1].lines.length > 2 ? [''] : []),
      ...it.lines,
    ]);
    if (sizes.size === all.length) {
      chains.push({ covered: [], lines });
    } else if (!isDispatched && last?.covered.length && !last.covered.some((it) => sizes.has(it))) {
      last.covered.push(...sizes);
      const branch =
        last.covered.length === all.length ? '#else' : `#elif ${conditionFor(sizes, all, false)}`;
      last.lines = [...last.lines, branch, ...lines];
    } else {
      chains.push({
        covered: [...sizes],
        lines: [`#if ${conditionFor(sizes, all, isDispatched)}`, ...lines],
      });
    }
  }
  return paragraphs(
    chains.map(({ covered, lines }) => (covered.length > 0 ? [...lines, '#endif'] : lines)),
  );
}
