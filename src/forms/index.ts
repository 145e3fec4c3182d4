/** From a spec to its kernel, and from a kernel to its code, through the module of the kernel's form. */
import { bytesOf, stackOf } from '../code/stack.js';
import type { Module } from '../code/tree.js';
import { reachedFrom, tablesIn } from '../code/walk.js';
import type { Form, Kernel } from '../kernel/kernel.js';
import { SCALAR, type Variant } from '../layout/choose.js';
import { type Context, contextOf } from '../lower/context.js';
import { modulesOf } from '../lower/index.js';
import type { TransformCode } from '../lower/transform-code.js';
import { hasColumns, type Role } from '../spec/entries.js';
import { NATIVE, type Platform } from '../spec/platform.js';
import type { Spec } from '../spec/spec.js';
import { isNative, targetOf } from '../spec/targets.js';
import { largest, remember, sum } from '../util/arrays.js';
import { blockFloatAround } from './block-float.js';
import { chirpAround } from './chirp/index.js';
import { COMPACT } from './compact/index.js';
import { MATRIX } from './compact/matrix.js';
import { type FormModule, onEveryMachine } from './form.js';
import { LOOPED } from './looped.js';
import { separateSidesAround } from './separate/index.js';
import { UNROLLED } from './unrolled.js';
import { windowedAround } from './windowed/index.js';

/** For the forms that have other kernels inside. */
const ANY_FORM: FormModule = { build: buildKernel, variantsOf, lower };

/** The forms are offered a spec in this order, and the first to accept it builds the kernel. */
const FORMS: Readonly<Record<Form['kind'], FormModule>> = {
  'block float': blockFloatAround(ANY_FORM),
  windowed: windowedAround(ANY_FORM),
  'separate sides': separateSidesAround(ANY_FORM),
  chirp: chirpAround(ANY_FORM),
  compact: COMPACT,
  matrix: MATRIX,
  looped: LOOPED,
  unrolled: UNROLLED,
};

const kernels = new WeakMap<Spec, Kernel>();

export function buildKernel(spec: Spec): Kernel {
  const forms = Object.values(FORMS);
  return remember(kernels, spec, () =>
    forms.reduce<Kernel | undefined>((built, form) => built ?? form.build(spec), undefined)!,
  );
}

const variants = new WeakMap<Kernel, Variant[]>();

/** A variant for each vector machine, or none if all would run scalar code. */
export function variantsOf(kernel: Kernel): Variant[] {
  const { spec, form } = kernel;
  // An exact kernel spends its time on stores, and vectors would only add transposes to those.
  if (spec.simd === 'off' || spec.precision === 'exact') return [];
  return remember(variants, kernel, () => {
    const chosen = FORMS[form.kind].variantsOf(kernel);
    if (!hasColumns(spec)) return chosen;
    if (chosen.length === 0) return onEveryMachine(spec);
    return chosen.map((it) => ({ ...it, isDistinct: true }));
  });
}

/** The variants that differ from the next narrower one. */
export function distinctVariants(kernel: Kernel): Variant[] {
  return variantsOf(kernel).filter(({ isDistinct }) => isDistinct);
}

function lower(context: Context, kernel: Kernel, wanted: readonly Variant[]): TransformCode {
  return FORMS[kernel.form.kind].lower(context, kernel, wanted);
}

/** A module for each register size, from scalar code up. @param roles the entry points, if not the spec's */
export function lowerKernel(kernel: Kernel, platform: Platform, roles?: readonly Role[]): Module[] {
  const wanted = [SCALAR, ...(platform.hasVectors ? variantsOf(kernel) : [])];
  const context = contextOf(kernel, platform, wanted.length > 1);
  return modulesOf(context, kernel, lower(context, kernel, wanted), wanted, roles);
}

const natives = new WeakMap<Kernel, Module[]>();

export function nativeModules(kernel: Kernel): Module[] {
  const { spec } = kernel;
  return remember(natives, kernel, () =>
    lowerKernel(kernel, isNative(spec) ? targetOf(spec).platform! : NATIVE),
  );
}

export function tableBytesOf(kernel: Kernel): number {
  const [{ entries, scale }] = nativeModules(kernel);
  const tables = [...tablesIn(reachedFrom(entries)), ...(scale ? [scale] : [])];
  return sum(tables.map(({ type, values }) => bytesOf(type) * values.length));
}

/** By name, the most stack that each public function takes at any register size. */
export function stackByEntry(kernel: Kernel): Map<string, number> {
  const modules = nativeModules(kernel);
  const figures = modules[0].entries.map(
    ({ name }, i) => [name, largest(modules.map(({ entries }) => stackOf(entries[i])))] as const,
  );
  return new Map(figures);
}
