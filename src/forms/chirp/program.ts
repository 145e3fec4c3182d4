/** One size of a chirp kernel as a program, for the counts and the checks. */
import { type Count, fixedValue } from '../../code/build.js';
import { graphOf } from '../../ir/builder.js';
import {
  loopOver,
  moving,
  type Port,
  type Program,
  signalOf,
  sizeOf,
  type Stage,
} from '../../ir/program.js';
import { filled } from '../../ir/slots.js';
import { mapPorts } from '../../ir/statements.js';
import type { Spec } from '../../spec/spec.js';
import { chirpsOf, type Diagonal, diagonalOf, responseOf } from '../../transforms/chirp.js';
import { sum } from '../../util/arrays.js';
import { type Access, type DiagonalLoop, loopsOf } from './loops.js';

/** A step reads only one buffer and writes only one, so this buffer holds the real parts and then the imaginary parts. */
const PADDED = 'padded';

const valueOf = (count: Count): number => fixedValue(count)!;

export function chirpProgram(spec: Spec, dct4: Program): Program {
  const M = sizeOf(dct4.input);
  const portOf = (accesses: readonly Access[]): Port => ({
    buffer: accesses[0].buffer === 're' ? PADDED : accesses[0].buffer,
    places: accesses.map(({ buffer, first, isReversed }) =>
      moving(valueOf(first) + (buffer === 'im' ? M : 0), isReversed ? -1 : 1),
    ),
  });
  const stageOf = (loops: readonly DiagonalLoop[], diagonal: Diagonal): Stage =>
    loops.map(({ graph, count, entry, reads, writes }) => {
      const slots = diagonal.map((it) => it.slice(valueOf(entry)).slice(0, valueOf(count)));
      const step = { graph: filled(graph, slots), from: portOf(reads), to: portOf(writes) };
      return loopOver('problem', valueOf(count), 1, step);
    });
  const zeroing = loopOver('problem', 2 * M, 1, {
    graph: graphOf(0, (builder) => [builder.zero()]),
    from: { buffer: 'input', places: [] },
    to: { buffer: PADDED, places: [moving(0, 1)] },
  });
  const bothDct4s = [0, M].flatMap((start) =>
    mapPorts(dct4.body, (port) =>
      port.buffer in dct4.scratch
        ? port
        : {
            buffer: PADDED,
            places: port.places.map((it) => ({ ...it, offset: it.offset + start })),
          },
    ),
  );
  const [loops, { pre, post }] = [loopsOf(spec, spec.sides[0], M), chirpsOf(spec)];
  return {
    input: signalOf(sum(loops.pre.map(({ count, reads }) => valueOf(count) * reads.length))),
    output: signalOf(sum(loops.post.map(({ count, writes }) => valueOf(count) * writes.length))),
    scratch: { ...dct4.scratch, [PADDED]: signalOf(2 * M) },
    body: [
      [zeroing],
      stageOf(loops.pre, diagonalOf(pre)),
      ...bothDct4s,
      stageOf(loops.response, responseOf(spec)),
      ...bothDct4s,
      stageOf(loops.post, diagonalOf(post)),
    ],
  };
}
