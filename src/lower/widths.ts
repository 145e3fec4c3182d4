/** Makes routines that differ only in their number of lanes, and their template. */
import { number, typeOf } from '../code/build.js';
import type { Expression, Routine, Type } from '../code/tree.js';
import { freeNames } from '../code/walk.js';
import { workingType } from '../spec/storage.js';
import { remember } from '../util/arrays.js';
import type { Context } from './context.js';

export interface Width {
  readonly type: Type;
  /** The number of lanes, which is the step of the routine's loops. */
  readonly step: Expression;
}

export interface RoutineDraft extends Pick<Routine, 'parameters' | 'body' | 'note'> {
  /** Whether unused parameters stay, as they must if callers pass arguments by position. */
  readonly keepsParameters?: boolean;
}

/** A template is built with this many lanes. Any number but 1 would do, as 1 means scalar. */
const TEMPLATE_LANES = 4;

export class Widths {
  private readonly made = new Map<string, Routine>();

  constructor(private readonly context: Context) {}

  of(lanes: number): Width {
    return { type: typeOf(workingType(this.context.spec), lanes), step: number(lanes) };
  }

  /** @param hasTemplate whether the code is the same at every width, but for the number of lanes */
  routine(
    stem: string,
    lanes: number,
    hasTemplate: boolean,
    draft: (width: Width) => RoutineDraft,
  ): Routine {
    const name = this.context.hasVectors ? `${stem}_${lanes}` : stem;
    const build = (width: Width): Pick<Routine, 'parameters' | 'body' | 'note' | 'inlining'> => {
      const { parameters, body, note, keepsParameters } = draft(width);
      const used = parameters.filter((it) => keepsParameters || freeNames(body).includes(it));
      return { parameters: used, body, note, inlining: 'never' };
    };
    const step = { ...number(TEMPLATE_LANES), alias: 'W' };
    const template = (): Routine => ({
      name: stem,
      width: { stem, lanes: TEMPLATE_LANES },
      ...build({ ...this.of(TEMPLATE_LANES), step }),
    });
    return remember(this.made, name, () => ({
      name,
      width: {
        stem,
        lanes,
        template: hasTemplate && this.context.hasVectors ? template : undefined,
      },
      ...build(this.of(lanes)),
    }));
  }
}
