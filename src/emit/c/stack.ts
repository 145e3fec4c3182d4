/** The most stack that each entry point takes, at any vector size. */
import { liveValues } from '../../ir/counts.js';
import { type Program, sizeOf } from '../../ir/program.js';
import { graphsOf } from '../../ir/statements.js';
import type { Kernel } from '../../kernel/kernel.js';
import { planFor, type Variant } from '../../layout/choose.js';
import { C_COMPILER, elementBytes } from '../../layout/machines.js';
import { type Entry, entriesOf } from '../../spec/entries.js';
import { STORED_BYTES, storedType } from '../../spec/storage.js';
import { largest, sum } from '../../util/arrays.js';
import { edgeBytes, edgeLines } from './image.js';

export function stackOf(kernel: Kernel): Map<Entry, number> {
  const { spec, program } = kernel;
  const size = elementBytes(spec);
  const frameOf = (it?: Program): number => {
    if (!it) return 0;
    const spills = graphsOf(it).map(
      (graph) => (C_COMPILER.spillsPerValue * largest(liveValues(graph)) + 24) * graph.width,
    );
    return (sum(Object.values(it.scratch).map(sizeOf)) + largest(spills)) * size + 256;
  };
  const chained = (parts: readonly Program[], copies: number): number =>
    sum(parts.map(frameOf)) + copies * size * sum(parts.slice(1).map((it) => sizeOf(it.input)));
  const ends = (['input', 'output'] as const).map(
    (end) => sizeOf(program[end]) * STORED_BYTES[storedType(spec, end)],
  );
  const { scalar, variants } = planFor(kernel);
  const inVariant = ({ single, stridesSingle, round, tile }: Variant): Record<Entry, number> => {
    const one = frameOf(single?.program ?? scalar);
    const copy = spec.inType === spec.outType ? largest(ends) : sum(ends);
    const strided = single && stridesSingle ? one + (single.isStrided ? 0 : copy) : frameOf(scalar);
    const lines = edgeLines(kernel);
    const edge = edgeBytes(kernel) + (lines ? sum(lines.map(frameOf)) : 0);
    return {
      one,
      batch: one + chained(round?.parts.map((it) => it.program) ?? [], round?.runsAhead ? 2 : 1),
      strided,
      image: strided + edge + chained(tile ? [tile.start, tile.finish] : [], 2),
    };
  };
  const all = [{ bytes: 0, stridesSingle: false }, ...variants].map(inVariant);
  return new Map(entriesOf(spec).map((entry) => [entry, largest(all.map((it) => it[entry]))]));
}
