/** A shared graph has slots where its factors go, since those differ with the size and the sub-problem. */
import { Constant } from '../../algebra/constant.js';
import { Factor } from '../../ir/factor.js';

/** A table that no pass can fold, or take for another. */
export function slot(index: number): Factor {
  return Factor.perProblem([index + 2, 1].map((it) => Factor.of(Constant.of(it))));
}

export function slotOf(factor: Factor): { index: number; isNegated: boolean } {
  return { index: Math.abs(factor.at(0).double) - 2, isNegated: factor.isNegative };
}
