/** Gives each lane of the packed graph a thread. Lanes exchange values through the tile. */
import { sizeOf } from '../../ir/program.js';
import { packedGraph } from '../../layout/packed.js';
import type { ShaderKernel, Workgroup } from '../../layout/workgroup.js';
import type { Tables } from '../../lower/tables.js';
import { splitAtGathers } from '../../passes/split-at-gathers.js';
import { block, linear } from '../../util/lines.js';
import { arrayType, forEach, printFunction, tileAt } from './functions.js';
import type { Storage } from './storage.js';

export function printRoundByLanes(
  { spec, program }: ShaderKernel,
  { threadsPerTransform: width }: Workgroup,
  tables: Tables,
  storage: Storage,
): { functions: string[][]; round: string[] } {
  const { name, precision, sides } = spec;
  const phases = splitAtGathers(packedGraph(spec, width));
  const tile = (place: string): string => tileAt(spec, `${sides[0]} * block + ${place}`);
  const threadPlace = `${width} * i + line`;

  const round = phases.flatMap(({ graph, reads, shared }, index) => {
    const [x, y] = [`x${index + 1}`, `y${index + 1}`];
    const read = (places: readonly number[]): string => {
      if (index === 0) return storage.read(`source + ${placeOfLane(places)}`);
      const isInThread =
        places[0] % width === 0 && places.every((place, lane) => place === places[0] + lane);
      return isInThread ? `y${index}[${places[0] / width}]` : tile(placeOfLane(places));
    };
    const outputs = graph.outputs.length;
    const store = storage.write(
      `(first + block) * ${sizeOf(program.output)} + ${threadPlace}`,
      `${y}[i]`,
    );
    return [
      `var ${x}: ${arrayType(precision, graph.inputs)};`,
      ...reads.map((places, i) => `${x}[${i}] = ${read(places)};`),
      ...(index > 0 ? ['workgroupBarrier();'] : []),
      `let ${y} = ${name}_phase${index + 1}(${x}, line);`,
      ...(index < phases.length - 1
        ? [...forEach(shared, `${tile(threadPlace)} = ${y}[i];`), 'workgroupBarrier();']
        : block('if first + block < count', forEach(outputs, store))),
    ];
  });
  return {
    functions: phases.map(({ graph }, i) =>
      printFunction(`${name}_phase${i + 1}`, graph, spec, tables),
    ),
    round: [
      '// Spare threads repeat the last transform, since all must reach each barrier.',
      `let source = min(first + block, count - 1) * ${sizeOf(program.input)};`,
      ...round,
    ],
  };
}

/** The places as a formula in `line`: evenly spaced, but for the lanes that `select` picks out. */
function placeOfLane(places: readonly number[]): string {
  const step = places[2] - places[1];
  const start = places[1] - step;
  return places.reduce(
    (formula, place, lane) =>
      place === start + step * lane ? formula : `select(${formula}, ${place}, line == ${lane})`,
    linear([[step, 'line']], start),
  );
}
