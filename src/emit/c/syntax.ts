import type { Constant } from '../../algebra/constant.js';
import type { Precision } from '../../spec/options.js';
import type { Spec } from '../../spec/spec.js';
import { fill, indent } from '../../util/lines.js';
import { literalOf } from '../literals.js';
import type { Syntax } from '../statements.js';
import type { Table } from '../tables.js';

export function elementType(precision: Precision): string {
  return { f32: 'float', f64: 'double', i32: 'int32_t', exact: 'int32_t' }[precision];
}

/** "f32x8", or "f32" for a scalar. */
export function laneTag(precision: Precision, width: number): string {
  return `${precision === 'exact' ? 'i32' : precision}${width > 1 ? `x${width}` : ''}`;
}

export function valueType(precision: Precision, width: number): string {
  return width > 1 ? `dctgen_${laneTag(precision, width)}` : elementType(precision);
}

function literal(constant: Constant, precision: Precision): string {
  return `${literalOf(constant, precision)}${precision === 'f32' ? 'f' : ''}`;
}

export function cSyntax(
  { precision, fma }: Pick<Spec, 'precision' | 'fma'>,
  width: number,
): Syntax {
  const type = valueType(precision, width);
  const fused: Syntax['fma'] = (constant, a, addend, isTable) => {
    const factor = isTable || width === 1 ? constant : `DCTGEN_SPLAT(${type}, ${constant})`;
    return `DCTGEN_FMA_${laneTag(precision, width)}(${factor}, ${a}, ${addend})`;
  };
  return {
    zero: width === 1 ? '0' : `DCTGEN_SPLAT(${type}, 0)`,
    literal: (constant) => literal(constant, precision),
    declare: (name, value) => `const ${width === 1 ? type : 'vec'} ${name} = ${value};`,
    declareConstant: (name, value) => `const ${elementType(precision)} ${name} = ${value};`,
    fma: fma ? fused : undefined,
    round: (bits, a) => `DCTGEN_ROUND(${a}, ${bits})`,
    shuffle: (a, b, mask) => `DCTGEN_SHUFFLE(${a}, ${b}, ${mask.join(', ')})`,
  };
}

export function declareArray(
  qualifiers: string,
  name: string,
  constants: readonly Constant[],
  precision: Precision,
): string[] {
  const head = `${qualifiers} ${elementType(precision)} ${name}[${constants.length}] = {`;
  return [head, ...indent(fill(constants.map((it) => literal(it, precision)))), '};'];
}

export function declareTable(table: Table, precision: Precision): string[] {
  if ('constants' in table)
    return declareArray('DCTGEN_TABLE', table.name, table.constants, precision);
  const head = `DCTGEN_TABLE int ${table.name}[${table.indices.length}] = {`;
  return [head, ...indent(fill(table.indices.map(String))), '};'];
}
