import type { Form, Kernel } from '../kernel/kernel.js';
import type { Variant } from '../layout/choose.js';
import { machinesFor } from '../layout/machines.js';
import type { Context } from '../lower/context.js';
import type { TransformCode } from '../lower/transform-code.js';
import type { Spec } from '../spec/spec.js';

/** All that one form of kernel does in its own way. */
export interface FormModule<F extends Form = Form> {
  /** Nothing, unless the spec has this form. */
  build(spec: Spec): Kernel<F> | undefined;
  /** What runs on each size of vector register, or nothing if they would all run scalar code. */
  variantsOf(kernel: Kernel<F>): Variant[];
  /** @param variants those that are wanted, the scalar one first */
  lower(context: Context, kernel: Kernel<F>, variants: readonly Variant[]): TransformCode;
}

/** For code that has no layout to choose, and finds its lanes as it is lowered. */
export function onEveryMachine(spec: Spec): Variant[] {
  return machinesFor(spec).map(({ bytes }) => ({ bytes, stridesSingle: false, isDistinct: true }));
}
