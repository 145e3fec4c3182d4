/** Compares a kernel's report with the limits that --max-mul and the like set. */
import type { Budget } from '../spec/options.js';
import { flagOf } from '../spec/usage-error.js';
import type { Report } from './report.js';

/** One line for each limit that the kernel is over. */
export function checkBudget(report: Report, budget: Budget): string[] {
  const { mul, add, fma, flops } = report;
  const worstError = report.integer?.errorBound ?? report.worstError;
  // A fused multiply-add counts as one of each, so that --fma cannot hide work from a budget.
  const spent: [keyof Budget, number, string][] = [
    ['maxMul', mul + fma, 'multiplications'],
    ['maxAdd', add + fma, 'additions'],
    ['maxFlops', flops, 'operations'],
    ['maxError', worstError, 'as its largest error'],
  ];
  return spent.flatMap(([key, used, noun]) => {
    const limit = budget[key];
    if (limit === undefined || used <= limit) return [];
    const excess = key === 'maxError' ? Number((used - limit).toPrecision(3)) : used - limit;
    return [
      `${report.name} (${report.flags}) has ${used} ${noun}, ${excess} over ${flagOf(key)} ${limit}`,
    ];
  });
}
