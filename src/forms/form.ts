/** What a form of kernel must supply. */
import type { Form, Kernel } from '../kernel/kernel.js';
import type { Variant } from '../layout/choose.js';
import { machinesFor } from '../layout/machines.js';
import type { Context } from '../lower/context.js';
import type { TransformCode } from '../lower/transform-code.js';
import type { Spec } from '../spec/spec.js';

export interface FormModule<F extends Form = Form> {
  /** The kernel, or nothing if the spec calls for another form. */
  build(spec: Spec): Kernel<F> | undefined;
  /** What runs on each size of vector register, or nothing if they would all run scalar code. */
  variantsOf(kernel: Kernel<F>): Variant[];
  /** @param variants the variants to lower, the scalar one first */
  lower(context: Context, kernel: Kernel<F>, variants: readonly Variant[]): TransformCode;
}

/** The variants of a form that has no layout to choose, and picks its lanes as it is lowered. */
export function onEveryMachine(spec: Spec): Variant[] {
  return machinesFor(spec).map(({ bytes }) => ({ bytes, stridesSingle: false, isDistinct: true }));
}
