/** A side's weights in brief, for the emitters, which may not import src/transforms. */
import type { Constant } from '../algebra/constant.js';
import type { Spec } from '../spec/spec.js';
import { endWeight, flatRows, normWeight } from '../transforms/weights.js';

interface WeightSummary {
  readonly usual: Constant;
  readonly exception?: { readonly indices: readonly number[]; readonly value: Constant };
  /** The weight of the first and last sample. */
  readonly ends: Constant;
}

export function describeWeights(spec: Spec, n: number): WeightSummary {
  const indices = flatRows(spec, n);
  const [value, usual] = [normWeight(spec, n, indices.length > 0), normWeight(spec, n, false)];
  const exception = value.equals(usual) ? undefined : { indices, value };
  return { usual, exception, ends: endWeight(spec) };
}
