/** The two vector layouts of a looped kernel. */
import type { Looped } from '../../kernel/kernel.js';
import { allSidesHalve } from '../../spec/sizes.js';
import { BLOCK, blockFillsLanes, sweepWidths } from '../block.js';
import type { Layout, SingleTransform } from '../layout.js';
import { SHORT_PACKED } from '../packed.js';
import { loopedProgram } from './block.js';
import { loopedLine } from './line.js';

export const LOOPED_PACKED: Layout<SingleTransform, Looped> = {
  lane: 'A sub-problem',
  applies: (kernel, width) =>
    kernel.form.sweeps.length === 1 &&
    allSidesHalve(kernel.spec) &&
    2 * width ** 2 <= kernel.spec.sides[0] &&
    !SHORT_PACKED.applies(kernel, width),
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
