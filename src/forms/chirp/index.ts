/** The form for --algorithm chirp: a convolution by a padded dct4, between two complex diagonals. */
import { convolutionSizeOf } from '../../frozen/chirp-sizes.js';
import { type Chirp, FLOAT, type Kernel, scaleForCaller } from '../../kernel/kernel.js';
import { convolvedSizesOf, isChirp, paddedSizeUpTo } from '../../spec/chirp.js';
import { allSizesOf, memberAt } from '../../spec/family.js';
import type { Spec } from '../../spec/spec.js';
import { coefficientCount } from '../../spec/traits.js';
import { userWeight } from '../../transforms/weights.js';
import { tabulate, unique } from '../../util/arrays.js';
import { type FormModule, onEveryMachine } from '../form.js';
import { bareSpecOf, lowerInner } from '../inner.js';
import { ChirpCode, type SizedInnerCode } from './code.js';
import { chirpProgram } from './program.js';

/** @param inner builds and lowers the kernels inside, whatever their form */
export function chirpAround(inner: FormModule): FormModule {
  return {
    build: (spec) => (isChirp(spec) ? chirpKernel(spec, inner) : undefined),
    variantsOf: ({ spec }) => onEveryMachine(spec),
    lower: (context, { spec, form }: Kernel<Chirp>, variants) => {
      const lower = (
        kernel: Kernel,
        name: string,
        ownSizeUpTo?: (n: number) => number,
      ): SizedInnerCode => ({
        ...lowerInner(inner, kernel, { ...context, variants, ownSizeUpTo }, `${spec.name}_${name}`),
        sizes: allSizesOf(kernel.spec),
      });
      const direct = form.direct && lower(form.direct, 'direct');
      return new ChirpCode(
        context,
        lower(form.padded, 'padded', (n) => paddedSizeUpTo(spec, n)),
        direct,
      );
    },
  };
}

function chirpKernel(spec: Spec, inner: FormModule): Kernel<Chirp> {
  const [n] = spec.sides;
  const convolved = convolvedSizesOf(spec);
  /** Builds an inner kernel for these sizes. Its program is for the size `wanted`, or else for the first size. */
  const kernelOf = (base: Spec, sizes: readonly number[], wanted: number): Kernel => {
    const family = sizes.length > 1 ? { sizes } : undefined;
    const member = memberAt(base, sizes.includes(wanted) ? wanted : sizes[0]);
    return inner.build({
      ...member,
      family,
      compact: !spec.loops,
      algorithm: 'rotation',
      entries: undefined,
    })!;
  };
  const padded = kernelOf(
    { ...bareSpecOf(spec), type: 'dct4', norm: 'plain', inverse: false },
    unique(convolved.map(convolutionSizeOf)),
    convolutionSizeOf(n),
  );
  const directSizes = allSizesOf(spec).filter((it) => !convolved.includes(it));
  const direct = directSizes.length > 0 ? kernelOf(spec, directSizes, n) : undefined;
  const isConvolved = convolved.includes(n);
  const weights = tabulate(coefficientCount(spec), (i) => userWeight(spec, i));
  return {
    spec,
    form: { kind: 'chirp', padded, direct, isConvolved },
    arithmetic: FLOAT,
    program: isConvolved ? chirpProgram(spec, padded.program) : direct!.program,
    scale: scaleForCaller(spec, weights),
  };
}
