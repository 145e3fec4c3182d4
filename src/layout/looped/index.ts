/** The two vector layouts of a looped kernel. */
import type { Looped } from '../../kernel/kernel.js';
import { allSidesHalve } from '../../spec/sizes.js';
import { BLOCK, blockFillsLanes, sweepWidths } from '../block.js';
import type { Layout, SingleTransform } from '../layout.js';
import { loopedProgram } from './block.js';
import { loopedLine } from './line.js';

export const LOOPED_PACKED: Layout<SingleTransform, Looped> = {
  lane: 'A sub-problem',
  applies: ({ spec, form }, width) =>
    form.sweeps.length === 1 && allSidesHalve(spec) && 2 * width ** 2 <= spec.sides[0],
  build: ({ spec, form }, width) => ({
    program: loopedLine(spec, form.sweeps[0], width),
    isStrided: false,
  }),
};

export const LOOPED_BLOCK: Layout<SingleTransform, Looped> = {
  lane: BLOCK.lane,
  applies: blockFillsLanes,
  build: (kernel, width) => ({
    program: loopedProgram(kernel.form.sweeps, kernel.spec, sweepWidths(kernel, width)),
    isStrided: true,
  }),
};
