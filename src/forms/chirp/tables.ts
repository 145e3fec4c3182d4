/** The tables of a chirp kernel's three diagonals, for all its sizes. */
import type { ChirpResponse, Phasors, Table, TablePart } from '../../code/tree.js';
import { convolutionSizeOf } from '../../frozen/chirp-sizes.js';
import { tableOf } from '../../lower/tables.js';
import { convolvedSizesOf } from '../../spec/chirp.js';
import { memberAt } from '../../spec/family.js';
import type { Spec } from '../../spec/spec.js';
import { workingType } from '../../spec/storage.js';
import { periodOf } from '../../spec/transform-types.js';
import {
  type ChirpFormula,
  chirpsOf,
  type Diagonal,
  diagonalOf,
  responseOf,
} from '../../transforms/chirp.js';
import { range, startsOf } from '../../util/arrays.js';
import type { ChirpStage } from './loops.js';

/** A chirp with more runs of equal weights than this holds the user's weights, so it cannot be computed at start-up. */
const MOST_PHASOR_RUNS = 3;

export function chirpTablesOf(spec: Spec): Record<ChirpStage, Table> {
  const members = spec.family ? convolvedSizesOf(spec).map((n) => memberAt(spec, n)) : [spec];
  const tableFor = (
    stage: ChirpStage,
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
    return tableFor(stage, chirps.map(diagonalOf), (i) => phasorRunsOf(chirps[i]));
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

/** Splits a chirp into runs of equal weights, or gives nothing if there are too many. */
function phasorRunsOf({ weights, over, angleAt }: ChirpFormula): Part[] | undefined {
  const starts = range(weights.length).filter((i) => i === 0 || !weights[i].equals(weights[i - 1]));
  if (starts.length > MOST_PHASOR_RUNS) return undefined;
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
