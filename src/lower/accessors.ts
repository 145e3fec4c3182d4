/** How compact code reads and writes a buffer. An access to the caller's buffer may also convert and scale. */
import { at, constant, type Count, load, store } from '../code/build.js';
import type { Buffer, Expression, Statement, Type } from '../code/tree.js';
import { coefficientEnd, conversionOf, type End, workingType } from '../spec/storage.js';
import type { Context } from './context.js';
import { convertedInput, convertedOutput } from './conversions.js';
import { scaled } from './products.js';

/** `entry` is the value's index in the tables, where that is not its index in the buffer. */
export interface Accessor {
  get(index: Count, type: Type, entry?: Count): Expression;
  put(index: Count, value: Expression, entry?: Count): Statement;
}

export function plainAccessor(buffer: Buffer): Accessor {
  return {
    get: (index, type) => load(at(buffer, index), type),
    put: (index, value) => store(at(buffer, index), value),
  };
}

/** @param inOrder maps an index in the buffer to the index of its coefficient */
export function convertingAccessor(
  context: Context,
  end: End,
  buffer: Buffer,
  inOrder = (entry: Count): Count => entry,
): Accessor {
  const { spec, prepared, tables } = context;
  const conversion = conversionOf(spec, end);
  const constants = end === coefficientEnd(spec) ? context.diagonal : undefined;
  const weighted = (value: Expression, entry: Count): Expression => {
    if (!constants) return value;
    const weight: Expression =
      constants.length === 1
        ? constant(constants[0], workingType(spec))
        : load(at(tables.of({ key: 'diagonal', constants, lines: 1 }), inOrder(entry)), value.type);
    return scaled(weight, value);
  };
  const factorAt = (entry: Count, type: Type): Expression | undefined =>
    conversion?.hasTable ? load(at(prepared[0], entry), type) : undefined;
  return {
    get: (index, type, entry = index) => {
      const value = load(at(buffer, index), type);
      return weighted(convertedInput(context, conversion, value, factorAt(entry, type)), entry);
    },
    put: (index, given, entry = index) => {
      const value = weighted(given, entry);
      const converted = convertedOutput(context, conversion, value, factorAt(entry, value.type));
      return { op: 'store', at: at(buffer, index), ...converted };
    },
  };
}
