/** Where a mixed tower's slots lie in the buffer between its passes, and which tasks share a vector. */
import { isSkew, slotCount, type SubProblem } from '../../transforms/mixed/problem.js';
import { groupBy, tabulate, vectorStarts } from '../../util/arrays.js';
import { WORK } from '../looped/passes.js';
import type { Scattered } from './access.js';
import type { Task, Tasks } from './tasks.js';

/** Tasks that run together, one in each lane. */
export interface Bundle {
  readonly tasks: readonly Task[];
  readonly width: number;
  /** The group of sub-problems that the tasks belong to, if each lane holds a sub-problem. */
  readonly group?: number;
}

/**
 * The skew sub-problems of the top split lie interleaved in groups, one in each lane. A partial last group
 * overlaps the one before. A type 1 also leaves a smaller type 1, which lies after the groups.
 */
export class WorkArray {
  readonly buffer = WORK;
  readonly length: number;
  /** Each group's sub-problems. */
  private readonly groups: SubProblem[][];
  /** For each slot, where it lies in each group that has it. */
  private readonly positions: Map<number | undefined, number>[];
  private readonly owners: SubProblem[] = [];

  constructor(
    { parts, n }: Tasks,
    private readonly width: number,
  ) {
    const skews = width > 1 ? parts.filter(({ problem }) => isSkew(problem)) : [];
    this.groups = vectorStarts(skews.length, width).map((first) =>
      skews.slice(first, first + width),
    );
    this.positions = tabulate(n, () => new Map<number | undefined, number>());
    let length = 0;
    const lay = (lanes: readonly SubProblem[], group?: number): void => {
      for (let i = 0; i < slotCount(lanes[0].problem); i++) {
        for (const part of lanes) {
          this.positions[part.start + i].set(group, length++);
          this.owners[part.start + i] = part;
        }
      }
    };
    this.groups.forEach(lay);
    for (const part of parts) if (!skews.includes(part)) lay([part]);
    this.length = length;
  }

  /** Bundles consecutive rounds of each butterfly. */
  along(butterflies: readonly (readonly Task[])[]): Bundle[] {
    return butterflies.flatMap((tasks) => {
      const width = tasks.length > 1 ? this.width : 1;
      return vectorStarts(tasks.length, width).map((first) => ({
        tasks: tasks.slice(first, first + width),
        width,
      }));
    });
  }

  /** Bundles each task with its counterparts in the other sub-problems of its group. */
  across(tasks: readonly Task[]): Bundle[] {
    const byOwner = groupBy(tasks, ({ slots }) => this.owners[slots[0]]);
    const inGroups = this.groups.flatMap((parts, group) =>
      byOwner.get(parts[0])!.map((_, i) => ({
        tasks: parts.map((part) => byOwner.get(part)![i]),
        width: this.width,
        group,
      })),
    );
    const alone = tasks.filter(({ slots }) => this.positions[slots[0]].has(undefined));
    return [...inGroups, ...alone.map((task) => ({ tasks: [task], width: 1 }))];
  }

  /** Where a vector of these slots lies: in the given group, or else in every group that has the slots. */
  placesOf(slots: readonly number[], group?: number): Scattered[] {
    const groups = group === undefined ? [...this.positions[slots[0]].keys()] : [group];
    return groups.map((it) => slots.map((slot) => this.positions[slot].get(it)!));
  }
}
