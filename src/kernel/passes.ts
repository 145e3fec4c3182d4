/** Which passes a kernel gets, and in what order. */
import { FINISH, type PassName, SIMPLIFY } from '../passes/pipeline.js';
import { ABILITIES } from '../spec/algorithms.js';
import { allSidesHalve } from '../spec/sizes.js';
import type { Spec } from '../spec/spec.js';
import { hasZeroWeight, isPruned, isSynthesis } from '../spec/traits.js';

const when = (applies: boolean, ...names: PassName[]): PassName[] => (applies ? names : []);

export function passesFor(spec: Spec): PassName[] {
  const isBackward = isSynthesis(spec);
  if (!ABILITIES[spec.algorithm].keepsItsSteps) {
    return [
      ...SIMPLIFY,
      ...when(spec.nested && (isPruned(spec) || hasZeroWeight(spec)), 'simplify-transpose'),
      ...when(isBackward, 'transpose', 'fold-constants'),
      ...when(spec.fma, 'fuse'),
      ...FINISH.map((name) => (name === 'schedule' ? schedulerFor(spec) : name)),
    ];
  }
  const halves = allSidesHalve(spec);
  // Full fusing would carry factors from step to step in a transposed graph, as a second folding would. In a mixed
  // tower it might not choose the same of its two ways for each step. So in both cases products are only contracted.
  const fusing: PassName[] = halves && !isBackward ? ['remove-dead-code', 'fuse'] : ['contract'];
  return [
    'fold-constants',
    ...when(isBackward, 'transpose'),
    'share-terms',
    ...when(spec.fma, ...fusing),
    ...when(!halves, 'remove-seams'),
    ...FINISH,
  ];
}

export function schedulerFor({ nested }: Spec): PassName {
  return nested ? 'schedule-from-ends' : 'schedule';
}
