/** The library's `audit`: operation counts and error, for one kernel or a list. */
import { type Report, reportOn } from '../audit/report.js';
import { buildKernel } from '../forms/index.js';
import { expandLists, type KernelLists } from '../request/lists.js';
import { catchRefusal, located, type UsageError } from '../spec/usage-error.js';

export type AuditOptions = KernelLists & {
  /** Adds the counts after each pass. */
  passes?: boolean;
  /** Receives the error of each combination that makes no kernel. Without it, the error is thrown. */
  onSkip?: (error: UsageError) => void;
};

/** A report for each kernel that the options name. Throws a UsageError if any is impossible. */
export function audit({ passes, onSkip, ...lists }: AuditOptions): Report[] {
  return expandLists(lists).flatMap(({ flags, resolve }) => {
    const report = (): Report => located(flags, () => reportOn(buildKernel(resolve()), passes));
    return onSkip ? (catchRefusal(report, (error) => void onSkip(error)) ?? []) : report();
  });
}
