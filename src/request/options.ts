/** A kernel's options as users give them: those of a spec, and the two shorthands. */
import { chosen, SPEC_GROUPS, SPEC_OPTIONS, type SpecOptions } from '../spec/options.js';
import { type Like, LIKES } from './like.js';
import { type Goal, GOALS } from './optimize.js';

/** A kernel, as the library takes it. The keys are the flags in camelCase. */
export interface KernelOptions extends Partial<SpecOptions> {
  /** The transform of a library or a codec. It implies `optimize: 'speed'`, and some names imply `n`. */
  like?: Like;
  /** Chooses whichever of `algorithm`, `loops`, `compact`, `nested` and `simd` are not given. */
  optimize?: Goal;
}

export const SHORTHAND_OPTIONS = {
  like: chosen(LIKES, ': their transform, with --optimize speed', {
    jpg: 'jpeg',
    octave: 'matlab',
  }),
  optimize: chosen(GOALS, ': dctgen chooses how to compute it'),
};

export const KERNEL_OPTIONS = { ...SHORTHAND_OPTIONS, ...SPEC_OPTIONS };

/** The kernel options, grouped by their heading in --help. */
export const KERNEL_GROUPS = { 'Let dctgen choose': SHORTHAND_OPTIONS, ...SPEC_GROUPS };
