/** --compact: a kernel as a few short routines that serve every size, and tables that say how to call them. */
import { hasSharedLines } from '../../spec/sizes.js';
import { type FormModule, onEveryMachine } from '../form.js';
import { appliedDiagonal, type Compact, compactKernel } from './build.js';
import { blockLanes, CompactCode } from './code/index.js';

export const COMPACT: FormModule<Compact> = {
  build: (spec) => (hasSharedLines(spec) ? compactKernel(spec) : undefined),
  variantsOf: (kernel) =>
    kernel.spec.sides.length === 1 || blockLanes(kernel, Infinity) > 1
      ? onEveryMachine(kernel.spec)
      : [],
  lower: (context, kernel, variants) => {
    const diagonal = appliedDiagonal(context.spec, kernel.form);
    return new CompactCode({ ...context, diagonal }, kernel, variants);
  },
};
