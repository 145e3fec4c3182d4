/** Collects the helpers and vector types that a file uses. They are printed last, in the module `support`. */
import { bytesOf } from '../../code/stack.js';
import type { Element, Type } from '../../code/tree.js';
import { remember, unique } from '../../util/arrays.js';
import { fill, paragraphs } from '../../util/lines.js';
import { INSTRUCTION, type Item, SOURCE } from './helpers.js';
import { instructionSetsOf } from './instructions.js';
import { block, indent, SKIP } from './style.js';
import { typeName } from './syntax.js';
import {
  basicMethods,
  type Method,
  needsOf,
  printVectors,
  type VectorNeeds,
} from './vocabulary.js';

const USE_CELL_IN_ANY_EDITION = ['extern crate core;', 'pub use self::core::cell::Cell;'];

export class Library {
  private readonly items = new Map([[SOURCE.name, SOURCE]]);
  private readonly vectors = new Map<Element, VectorNeeds>();

  use(item: Item): string {
    if (!this.items.has(item.name)) {
      for (const it of item.needs) this.use(it);
      this.items.set(item.name, item);
    }
    return item.name;
  }

  /** Gives every vector of this element these methods. */
  need(element: Element, ...methods: Method[]): VectorNeeds {
    const needs = remember(this.vectors, element, (): VectorNeeds => ({
      types: new Map(),
      methods: new Set(),
    }));
    for (const method of [...basicMethods(element), ...methods]) {
      if (needs.methods.has(method)) continue;
      needs.methods.add(method);
      for (const it of needsOf(element, method)) {
        if (typeof it === 'string') this.need(element, it);
        else this.use(it);
      }
    }
    return needs;
  }

  /** Records that code uses this vector type, and returns its name. */
  vector(type: Type): string {
    const needs = this.need(type.element);
    if (type.lanes === 1) needs.hasScalar = true;
    else needs.types.set(type.lanes, type);
    return typeName(type);
  }

  printFirst(): string[] {
    return paragraphs(
      [...this.items.values()].filter((it) => it.comesFirst).map(({ lines }) => lines),
    );
  }

  print(): string[] {
    const types = [...this.vectors.values()].flatMap((it) => [...it.types.values()]);
    const imports = unique(
      types.flatMap((it) => instructionSetsOf(bytesOf(it)).flatMap(({ imports }) => imports)),
    );
    const forVectors = [
      '#[allow(unused_imports)] use core::mem::transmute;',
      'use core::ops::{Add, Mul, Neg, Sub};',
      ...imports,
    ];
    return [
      '// rustfmt would spread these one-line definitions over several pages.',
      SKIP,
      ...block(
        'mod support',
        paragraphs([
          this.vectors.size > 0
            ? ['pub use core::cell::Cell;', ...forVectors]
            : USE_CELL_IN_ANY_EDITION,
          ...[...this.items.values()].filter((it) => !it.comesFirst).map(({ lines }) => lines),
          types.length > 0 ? INSTRUCTION.lines : [],
          ...[...this.vectors].flatMap(([element, vectors]) => printVectors(element, vectors)),
        ]),
      ),
    ];
  }
}

/** The cfg attributes for vectors of this many bytes. Byte tiles need a little-endian processor. */
export function cfgLines(bytes: number): string[] {
  const all = instructionSetsOf(bytes).map(({ cfg }) => cfg);
  if (all.length === 1) return [`#[cfg(${all[0]})]`];
  return ['#[cfg(target_endian = "little")]', '#[cfg(any(', ...indent(fill(all, 0, '')), '))]'];
}
