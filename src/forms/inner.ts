/** What the forms share that are built around other kernels. */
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
  /** Whether its scalar routine can run in each lane. */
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

/** The spec without its gain and its tables either. */
export function bareSpecOf(spec: Spec): Spec {
  const scaling = { statedGain: UNIT_GAIN, gain: Constant.ONE, scaled: false };
  return { ...unconverted(spec), ...scaling, quant: undefined, weights: undefined };
}

/**
 * @param forms builds and lowers a kernel of any form
 * @param name is given here and not when the kernel is built, as the outer kernel may be renamed in between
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
  const own = variants.map(({ bytes }) => variantAt(bytes));
  const shared = {
    ...contextOf(
      kernel,
      platform,
      own.some(({ bytes }) => bytes > 0),
    ),
    ownSizeUpTo,
  };
  const code = forms.lower(shared, kernel, own);
  const contexts = own.map((variant) => moduleContextOf(shared, kernel, code, variant));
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
