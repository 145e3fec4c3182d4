/** Helpers for the forms that wrap other kernels. */
import { Constant } from '../algebra/constant.js';
import type { Routine } from '../code/tree.js';
import type { Kernel } from '../kernel/kernel.js';
import { SCALAR, type Variant } from '../layout/choose.js';
import { type Context, contextOf } from '../lower/context.js';
import { moduleContextOf } from '../lower/index.js';
import type { TransformCode } from '../lower/transform-code.js';
import { UNIT_GAIN } from '../spec/gain.js';
import type { Spec } from '../spec/spec.js';
import { workingType } from '../spec/storage.js';
import type { FormModule } from './form.js';

export interface InnerCode extends Pick<TransformCode, 'periodAt'> {
  /** Whether `k_columns` can vectorize the scalar routine, with a column in each lane. */
  readonly runsInLanes: boolean;
  /** The routine of one transform, for this register size. In a family, its last parameter is the index of the plan. */
  routineAt(bytes: number): Routine;
}

/** The spec without its conversions, which the outer kernel applies itself. */
export function unconverted(spec: Spec): Spec {
  return {
    ...spec,
    runtimeQuant: false,
    inType: workingType(spec),
    outType: workingType(spec),
    outBits: undefined,
    level: 0,
    clampsInput: false,
    isBlockFloat: false,
    entries: undefined,
  };
}

/** The spec without its conversions, gain, weights or quantiser. */
export function bareSpecOf(spec: Spec): Spec {
  const scaling = { statedGain: UNIT_GAIN, gain: Constant.ONE, scaled: false };
  return { ...unconverted(spec), ...scaling, quant: undefined, weights: undefined };
}

/**
 * @param forms builds and lowers a kernel of any form
 * @param name the inner kernel's name. It is set this late because the outer kernel may be renamed after it is built.
 */
export function lowerInner(
  forms: FormModule,
  built: Kernel,
  { platform, variants, ownSizeUpTo }: Context & { variants: readonly Variant[] },
  name: string,
  arithmetic = built.arithmetic,
): InnerCode {
  const kernel = { ...built, arithmetic, spec: { ...built.spec, name } };
  const variantAt = (bytes: number): Variant =>
    forms.variantsOf(built).find((it) => it.bytes === bytes) ?? SCALAR;
  const innerVariants = variants.map(({ bytes }) => variantAt(bytes));
  const shared = {
    ...contextOf(
      kernel,
      platform,
      innerVariants.some(({ bytes }) => bytes > 0),
    ),
    ownSizeUpTo,
  };
  const code = forms.lower(shared, kernel, innerVariants);
  const contexts = innerVariants.map((variant) => moduleContextOf(shared, kernel, code, variant));
  return {
    periodAt: code.periodAt,
    runsInLanes: !!code.routineInLanes,
    routineAt: (bytes) => {
      const context = contexts[variants.findIndex((it) => it.bytes === bytes)];
      return code.isFromPrograms
        ? context.entry('one')
        : code.routineFor(context.variant, false).routine;
    },
  };
}
