/** Structs, and how their fields lie in one flat array. */
import { sum } from '../util/arrays.js';
import { at, type Count, load, plus, times, typeOf } from './build.js';
import type { Address, Buffer, Expression, Field, Routine, Struct, Type } from './tree.js';

export type StructBuffer = Buffer & { readonly struct: Struct };

export function fieldAt(buffer: StructBuffer, index: Count, field: Field): Address {
  return { ...at(buffer, index), field };
}

export function loadField(buffer: StructBuffer, index: Count, field: Field): Expression {
  return load(fieldAt(buffer, index, field), typeOf(field.element));
}

/** The type of the value at an address. */
export function typeAt({ buffer, field }: Address): Type {
  return field ? typeOf(field.element) : buffer.type;
}

/** How many values these fields take in a flat array. */
export function flatLength(fields: readonly Field[]): number {
  return sum(fields.map(({ length = 1 }) => length));
}

export function flatAddress(address: Address): Address {
  const { buffer, index, field } = address;
  if (!field) return address;
  const { fields } = buffer.struct!;
  const offset = flatLength(fields.slice(0, fields.indexOf(field)));
  return at(buffer, plus(times(index, flatLength(fields)), offset));
}

/** A stream's state, if one of these routines takes it. */
export function stateIn(routines: readonly Routine[]): StructBuffer | undefined {
  return routines
    .flatMap(({ parameters }) => parameters)
    .find(
      (it): it is StructBuffer => it.op === 'parameter' && !!it.struct && !it.struct.ownsArrays,
    );
}
