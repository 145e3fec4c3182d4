/** Routines that differ only in how many lanes they have. */
import { number, typeOf } from '../code/build.js';
import type { Expression, Routine, Type } from '../code/tree.js';
import { freeNames } from '../code/walk.js';
import { workingType } from '../spec/storage.js';
import { remember } from '../util/arrays.js';
import type { Context } from './context.js';

export interface Width {
  readonly type: Type;
  /** The number of lanes, by which its loops step. */
  readonly step: Expression;
}

export interface RoutineDraft extends Pick<Routine, 'parameters' | 'body' | 'note'> {
  /** For one that is called by position, and not by name. */
  readonly keepsParameters?: boolean;
}

/** Any number would do that is not 1, at which sums fold. */
const MODEL_LANES = 4;

/** Less the parameters that it does not use. */
function trimmed({ parameters, body, note, keepsParameters }: RoutineDraft): RoutineDraft {
  return {
    parameters: parameters.filter((it) => keepsParameters || freeNames(body).includes(it)),
    body,
    note,
  };
}

export class Widths {
  private readonly made = new Map<string, Routine>();

  constructor(private readonly context: Context) {}

  of(lanes: number): Width {
    return { type: typeOf(workingType(this.context.spec), lanes), step: number(lanes) };
  }

  /** @param isAlike whether the text of one width, with a name for its lanes, is that of the others */
  routine(
    stem: string,
    lanes: number,
    isAlike: boolean,
    draft: (width: Width) => RoutineDraft,
  ): Routine {
    const name = this.context.hasVectors ? `${stem}_${lanes}` : stem;
    const model = (): Routine => {
      const step = { ...number(MODEL_LANES), alias: 'W' };
      const width = { stem, lanes: MODEL_LANES };
      return {
        name: stem,
        inlining: 'never',
        width,
        ...trimmed(draft({ ...this.of(MODEL_LANES), step })),
      };
    };
    return remember(this.made, name, () => ({
      name,
      inlining: 'never',
      width: { stem, lanes, template: isAlike && this.context.hasVectors ? model : undefined },
      ...trimmed(draft(this.of(lanes))),
    }));
  }
}
