/** Where a mixed tower's slots lie in the buffer between its passes, and which tasks share a vector. */
import { isSkew, slotCount, type SubProblem } from '../../transforms/mixed/problem.js';
import { groupBy, tabulate, vectorStarts } from '../../util/arrays.js';
import type { Scattered } from './access.js';
import type { Task, Tasks } from './tasks.js';

/** Tasks that run together, one in each lane. */
export interface Bundle {
  readonly tasks: readonly Task[];
  readonly width: number;
  /** Which vector of sub-problems they are in, if they run across those. */
  readonly group?: number;
}

/**
 * The skew sub-problems of the top split lie interleaved in groups, one in each lane. A ragged last
 * group overlaps the one before. The sub-problem that a type 1 has of its own kind lies after them.
 */
export class WorkArray {
  readonly length: number;
  /** Each group's sub-problems. */
  private readonly groups: SubProblem[][];
  /** For each slot, where it lies in each group that has it. */
  private readonly homes: Map<number | undefined, number>[];
  private readonly owners: SubProblem[] = [];

  constructor(
    { parts, n }: Tasks,
    private readonly width: number,
  ) {
    const skews = width > 1 ? parts.filter(({ problem }) => isSkew(problem)) : [];
    this.groups = vectorStarts(skews.length, width).map((first) =>
      skews.slice(first, first + width),
    );
    this.homes = tabulate(n, () => new Map<number | undefined, number>());
    let length = 0;
    const lay = (lanes: readonly SubProblem[], group?: number): void => {
      for (let i = 0; i < slotCount(lanes[0].problem); i++) {
        for (const part of lanes) {
          this.homes[part.start + i].set(group, length++);
          this.owners[part.start + i] = part;
        }
      }
    };
    this.groups.forEach(lay);
    for (const part of parts) if (!skews.includes(part)) lay([part]);
    this.length = length;
  }

  /** The rounds of each butterfly go along vectors. */
  along(butterflies: readonly (readonly Task[])[]): Bundle[] {
    return butterflies.flatMap((tasks) => {
      const width = tasks.length > 1 ? this.width : 1;
      return vectorStarts(tasks.length, width).map((first) => ({
        tasks: tasks.slice(first, first + width),
        width,
      }));
    });
  }

  /** Each task goes with those that do the same in the other sub-problems of its group. */
  across(tasks: readonly Task[]): Bundle[] {
    const byOwner = groupBy(tasks, ({ slots }) => this.owners[slots[0]]);
    const inGroups = this.groups.flatMap((parts, group) =>
      byOwner.get(parts[0])!.map((_, i) => ({
        tasks: parts.map((part) => byOwner.get(part)![i]),
        width: this.width,
        group,
      })),
    );
    const alone = tasks.filter(({ slots }) => this.homes[slots[0]].has(undefined));
    return [...inGroups, ...alone.map((task) => ({ tasks: [task], width: 1 }))];
  }

  /** Where a vector of these slots lies: in one group, or else in each that has them. */
  placesOf(slots: readonly number[], group?: number): Scattered[] {
    const groups = group === undefined ? [...this.homes[slots[0]].keys()] : [group];
    return groups.map((it) => slots.map((slot) => this.homes[slot].get(it)!));
  }
}
