import { type Report, reportOn } from '../audit/report.js';
import { buildKernel } from '../forms/index.js';
import { expandLists, type KernelLists } from '../spec/lists.js';
import { located, unlessRefused, type UsageError } from '../spec/usage-error.js';

export type AuditOptions = KernelLists & {
  /** Adds the counts after each pass. */
  passes?: boolean;
  /** Given this, a combination that makes no kernel is passed here, and not thrown. */
  onSkip?: (error: UsageError) => void;
};

/** A report for each kernel that the options name. Throws a UsageError if any is impossible. */
export function audit({ passes, onSkip, ...lists }: AuditOptions): Report[] {
  return expandLists(lists).flatMap(({ flags, resolve }) =>
    unlessRefused(() => located(flags, () => reportOn(buildKernel(resolve()), passes)), onSkip),
  );
}
