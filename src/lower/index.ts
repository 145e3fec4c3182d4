/** Lowers a kernel's entry points, into one module for each size of register. */
import type { Module, Routine } from '../code/tree.js';
import { exportedScale, type Kernel } from '../kernel/kernel.js';
import type { Variant } from '../layout/choose.js';
import { entriesOf, type Role } from '../spec/entries.js';
import { scaleType } from '../spec/storage.js';
import { remember } from '../util/arrays.js';
import { lowerBatch } from './batch.js';
import { lowerColumns } from './columns/index.js';
import type { Context } from './context.js';
import { Expander } from './expand.js';
import { lowerSizedBatch, lowerSizedOne, lowerSizedStrided } from './family.js';
import { lowerImage } from './image.js';
import { lowerPrepare } from './prepare.js';
import { withRuntimeTables } from './runtime-tables/index.js';
import { lowerOne, lowerStrided, lowerToFloat } from './single.js';
import { tableOf } from './tables.js';
import type { ModuleContext, TransformCode } from './transform-code.js';

const LOWERINGS: Readonly<Record<Role, (context: ModuleContext) => Routine>> = {
  prepare: lowerPrepare,
  one: lowerOne,
  batch: lowerBatch,
  strided: lowerStrided,
  image: lowerImage,
  columns: lowerColumns,
  stream: (context) => context.code.stream!(context),
  frame: (context) => context.code.frame!(context),
  to_float: lowerToFloat,
};

const FAMILY_LOWERINGS = { one: lowerSizedOne, batch: lowerSizedBatch, strided: lowerSizedStrided };

function rolesOf({ spec, arithmetic }: Kernel): Role[] {
  if (spec.runtimeWindow) return ['frame'];
  return [
    ...(spec.runtimeQuant ? ['prepare' as const] : []),
    ...entriesOf(spec),
    ...(arithmetic.kind === 'exact' ? ['to_float' as const] : []),
  ];
}

/** @param roles the entry points that are public */
export function moduleContextOf(
  shared: Context,
  kernel: Kernel,
  code: TransformCode,
  variant: Variant,
  roles: readonly Role[] = [],
): ModuleContext {
  const lowerings = { ...LOWERINGS, ...(code.periodAt && FAMILY_LOWERINGS) };
  const entries = new Map<Role, Routine>();
  const entry = (role: Role): Routine => remember(entries, role, () => lowerings[role](context));
  const context: ModuleContext = { ...shared, kernel, code, variant, roles, entry };
  return context;
}

export function modulesOf(
  context: Context,
  kernel: Kernel,
  code: TransformCode,
  variants: readonly Variant[],
  roles: readonly Role[] = rolesOf(kernel),
): Module[] {
  const { spec, platform } = context;
  const table = exportedScale(kernel)?.table;
  const scale = table && tableOf(`${spec.name}_scale`, scaleType(spec), table);
  const lowered = variants.map((variant): Module => {
    const moduleContext = moduleContextOf(context, kernel, code, variant, roles);
    const entries = roles.map((role) => moduleContext.entry(role));
    return { bytes: variant.bytes, entries, scale, isGuarded: !!platform.refusal };
  });
  const expander = new Expander(platform.lacks);
  return (spec.runtimeTables ? withRuntimeTables(context, lowered) : lowered).map((it) => ({
    ...it,
    entries: it.entries.map((entry) => expander.routine(entry)),
    context: it.context && { ...it.context, fill: expander.routine(it.context.fill) },
  }));
}
