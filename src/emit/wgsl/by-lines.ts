/** Gives each row or column a thread. Values pass through the tile, so storage is read in order. */
import { sizeOf } from '../../ir/program.js';
import { extentsOf } from '../../kernel/kernel.js';
import type { Lines } from '../../kernel/sweep.js';
import type { ShaderKernel, Workgroup } from '../../layout/workgroup.js';
import type { Tables } from '../../lower/tables.js';
import type { End } from '../../spec/storage.js';
import { tabulate } from '../../util/arrays.js';
import { block, linear } from '../../util/lines.js';
import { arrayType, naturalName, printFunction, tileAt } from './functions.js';
import { printProgram } from './loops.js';
import type { Storage } from './storage.js';

/** The values that a thread brings to the tile or takes from it. */
interface Transfer {
  readonly loop: string;
  readonly condition?: string;
  /** The place is counted from the start of the workgroup's first transform. */
  readonly place: string;
  readonly value: string;
  /** The statement that writes a value, where `value` cannot be assigned to. */
  readonly store?: (value: string) => string;
}

export function printLineFunctions({ spec, form }: ShaderKernel, tables: Tables): string[][] {
  if (form.kind === 'looped')
    return form.sweeps.map(({ axis, line }) =>
      printProgram(`${spec.name}_${axis}`, line, spec, tables, true),
    );
  if (form.sweeps.length === 1) return [];
  return form.sweeps.map(({ axis, graph }) =>
    printFunction(`${spec.name}_${axis}`, graph, spec, tables),
  );
}

/** The terms of the index of element i of a line, in a block whose lines have this length. */
export function placeInBlock(
  { axis, lines }: Lines,
  length: number,
  line = 'line',
): [number, string][] {
  const [perLine, perElement] = axis === 'rows' ? [length, 1] : [1, lines];
  return [
    [lines > 1 ? perLine : 0, line],
    [perElement, 'i'],
  ];
}

/** One round of the entry point: the transforms from `first` on. */
export function printRoundByLines(
  kernel: ShaderKernel,
  plan: Workgroup,
  storage: Storage,
): string[] {
  const { spec, program } = kernel;
  const sweeps = extentsOf(kernel);
  const { name, precision } = spec;
  const { transforms, threadsPerTransform, tileSize } = plan;
  const inStorage = (end: End, size: number): Transfer => ({
    loop: `for (var i = thread; i < ${transforms * size}; i += ${transforms * threadsPerTransform})`,
    condition: `first * ${size} + i < ${storage.length(end)}`,
    place: 'i',
    value: storage.read(`first * ${size} + i`),
    store: (value) => storage.write(`first * ${size} + i`, value),
  });
  /** A thread takes several lines, one after another, where there are more lines than threads. */
  const linesOfThread = ({ lines }: Lines): { line: string; suffix: string; isShort: boolean }[] =>
    tabulate(Math.ceil(lines / threadsPerTransform), (i) => ({
      line: i === 0 ? 'line' : `(line + ${i * threadsPerTransform})`,
      suffix: i === 0 ? '' : `_${i + 1}`,
      isShort: lines < (i + 1) * threadsPerTransform,
    }));
  const inThread = (sweep: Lines, array: string, length: number): Transfer[] =>
    linesOfThread(sweep).map(({ line, suffix, isShort }) => ({
      loop: `for (var i = 0u; i < ${length}; i++)`,
      condition: isShort ? `${line} < ${sweep.lines}` : undefined,
      place: linear([[sweep.lines * length, 'block'], ...placeInBlock(sweep, length, line)]),
      value: `${array}${suffix}[i]`,
    }));
  const exchange = (from: readonly Transfer[], to: readonly Transfer[], size: number): string[] => {
    const hasStrips = transforms * size > tileSize;
    const move = (transfer: Transfer, isToTile: boolean): string[] => {
      const { loop, condition, value, store } = transfer;
      const place = hasStrips ? `${transfer.place} - strip` : transfer.place;
      const guard = [condition, hasStrips && `${place} < ${tileSize}`].filter(Boolean).join(' && ');
      const slot = tileAt(spec, place);
      const statement = isToTile ? `${slot} = ${value};` : (store?.(slot) ?? `${value} = ${slot};`);
      return block(loop, [guard ? `if ${guard} { ${statement} }` : statement]);
    };
    const throughTile = [
      ...from.flatMap((transfer) => move(transfer, true)),
      'workgroupBarrier();',
      ...to.flatMap((transfer) => move(transfer, false)),
      'workgroupBarrier();',
    ];
    const eachStrip = `for (var strip = 0u; strip < ${transforms * size}; strip += ${tileSize})`;
    return hasStrips ? block(eachStrip, throughTile) : throughTile;
  };

  const statements: string[] = [];
  let source = [inStorage('input', sizeOf(program.input))];
  sweeps.forEach((sweep, index) => {
    const { axis, lines, inputs, outputs } = sweep;
    const [x, y] = [`x${index + 1}`, `y${index + 1}`];
    const threadLines = linesOfThread(sweep);
    statements.push(
      ...threadLines.map(({ suffix }) => `var ${x}${suffix}: ${arrayType(precision, inputs)};`),
      ...exchange(source, inThread(sweep, x, inputs), lines * inputs),
      ...threadLines.map(({ line, suffix, isShort }) => {
        if (sweeps.length === 1) return `let ${y} = ${naturalName(spec)}(${x});`;
        const clamped = isShort ? `min(${line}, ${lines - 1})` : line;
        return `let ${y}${suffix} = ${name}_${axis}(${x}${suffix}, ${clamped});`;
      }),
    );
    source = inThread(sweep, y, outputs);
  });
  const outputs = sizeOf(program.output);
  return [...statements, ...exchange(source, [inStorage('output', outputs)], outputs)];
}
