/** The function from array to array that users paste into their own shaders. */
import { sizeOf } from '../../ir/program.js';
import { graphsOf } from '../../ir/statements.js';
import { extentsOf, lengthsOf } from '../../kernel/kernel.js';
import { LONGEST_ARRAY, MOST_FUNCTION_VALUES } from '../../layout/gpu-limits.js';
import type { ShaderKernel } from '../../layout/workgroup.js';
import type { Tables } from '../../lower/tables.js';
import { sum } from '../../util/arrays.js';
import { block, linear } from '../../util/lines.js';
import { placeInBlock } from './by-lines.js';
import { arrayFunction, arrayType, forEach, naturalName, printFunction } from './functions.js';
import { printProgram, variablesOf } from './loops.js';

/** Each sweep of a block has three loops. */
const COUNTERS = 3;

/** The result is undefined where the function would exceed WGSL's limits. */
export function printPasted(kernel: ShaderKernel, tables: Tables): string[] | undefined {
  const { spec, program, form } = kernel;
  const sweeps = extentsOf(kernel);
  const { name, precision } = spec;
  const natural = naturalName(spec);
  const [inputs, outputs] = lengthsOf(kernel);
  if (form.kind === 'looped' && sweeps.length === 1) {
    if (variablesOf(program) > MOST_FUNCTION_VALUES) return undefined;
    return printProgram(natural, program, spec, tables);
  }
  if (!program.scratch.middle) {
    if (outputs > MOST_FUNCTION_VALUES) return undefined;
    return printFunction(natural, graphsOf(program)[0], spec);
  }
  const middle = sizeOf(program.scratch.middle) === outputs ? 0 : sizeOf(program.scratch.middle);
  const variables = middle + outputs + sum(sweeps.map((it) => it.inputs + COUNTERS));
  if (variables > MOST_FUNCTION_VALUES || inputs > LONGEST_ARRAY) return undefined;

  const buffers = ['x', middle ? 'middle' : 'y', 'y'];
  const loops = sweeps.flatMap((sweep, index) => {
    const { axis, lines, inputs: read, outputs: written } = sweep;
    const element = (buffer: string, length: number): string =>
      `${buffer}[${linear(placeInBlock(sweep, length))}]`;
    return block(`for (var line = 0u; line < ${lines}; line++)`, [
      `var given: ${arrayType(precision, read)};`,
      ...forEach(read, `given[i] = ${element(buffers[index], read)};`),
      `let result = ${name}_${axis}(given, line);`,
      ...forEach(written, `${element(buffers[index + 1], written)} = result[i];`),
    ]);
  });
  return arrayFunction(natural, spec, [inputs, outputs], loops, {
    scratch: middle ? [['middle', middle]] : [],
  });
}
