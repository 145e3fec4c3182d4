/** The tables of a chirp kernel's three diagonals, for all its sizes. */
import type { Table, TablePart } from '../../code/tree.js';
import { type ChirpResponse, type Phasors } from '../../code/tree.js';
import { convolutionSizeOf } from '../../frozen/chirp-sizes.js';
import { tableOf } from '../../lower/tables.js';
import { convolvedSizesOf } from '../../spec/chirp.js';
import { memberAt } from '../../spec/family.js';
import { type Spec } from '../../spec/spec.js';
import { workingType } from '../../spec/storage.js';
import { periodOf } from '../../spec/transform-types.js';
import type { Diagonal } from '../../transforms/chirp.js';
import { type ChirpFormula, chirpsOf, diagonalOf, responseOf } from '../../transforms/chirp.js';
import { range, startsOf } from '../../util/arrays.js';

/** A chirp with more stretches of one weight has the user's own table in it, and so stays printed. */
const MOST_STRETCHES = 3;

export function chirpTablesOf(spec: Spec): Record<'pre' | 'response' | 'post', Table> {
  const members = spec.family ? convolvedSizesOf(spec).map((n) => memberAt(spec, n)) : [spec];
  const tableFor = (
    stage: string,
    diagonals: readonly Diagonal[],
    partsOf: (member: number) => Part[] | undefined,
  ): Table => {
    const starts = startsOf(diagonals.map(([re]) => 2 * re.length));
    const parts = members.map(({ sides: [size] }, i) =>
      partsOf(i)?.map((it): TablePart => ({
        ...it,
        start: starts[i] + it.start,
        isNeededUpTo: (n) => size <= n,
      })),
    );
    return {
      ...tableOf(`${spec.name}_chirp_${stage}_table`, workingType(spec), diagonals.flat(2)),
      doc: [
        `${spec.family ? 'For each size, the' : 'The'} real parts, and then the imaginary parts.`,
      ],
      recipe: parts.every((it) => it !== undefined) ? parts.flat() : undefined,
    };
  };
  const [pre, post] = (['pre', 'post'] as const).map((stage) => {
    const chirps = members.map((it) => chirpsOf(it)[stage]);
    return tableFor(stage, chirps.map(diagonalOf), (i) => stretchesOf(chirps[i]));
  });
  const response = tableFor('response', members.map(responseOf), (i) => {
    const [n] = members[i].sides;
    return [
      {
        kind: 'response',
        start: 0,
        n,
        period: periodOf(spec.type, n),
        padded: convolutionSizeOf(n),
      },
    ];
  });
  return { pre, response, post };
}

type Part = (Phasors | ChirpResponse) & { readonly start: number };

function stretchesOf({ weights, over, angleAt }: ChirpFormula): Part[] | undefined {
  const starts = range(weights.length).filter((i) => i === 0 || !weights[i].equals(weights[i - 1]));
  if (starts.length > MOST_STRETCHES) return undefined;
  return starts.map((start, i) => ({
    kind: 'phasors',
    start,
    count: (starts[i + 1] ?? weights.length) - start,
    distance: weights.length,
    first: angleAt(start),
    step: angleAt(start + 1) - angleAt(start),
    growth: angleAt(2) - 2 * angleAt(1) + angleAt(0),
    over,
    gain: weights[start],
  }));
}
