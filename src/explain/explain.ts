/** Where a kernel came from: the paper's derivation for each of its sides, and its constants. */
import { toDecimal } from '../algebra/precise.js';
import { constantsOf, countOperations } from '../ir/counts.js';
import type { Kernel } from '../kernel/kernel.js';
import type { Algorithm } from '../spec/algorithms.js';
import { convolvedSizesOf, isChirp } from '../spec/chirp.js';
import { flagsOf } from '../spec/command.js';
import { halves, hasSharedLines } from '../spec/sizes.js';
import type { Spec } from '../spec/spec.js';
import { hasTable, isPruned, isSynthesis } from '../spec/traits.js';
import { traitsOf } from '../spec/transform-types.js';
import { coreOf } from '../transforms/reductions.js';
import { applying, unique } from '../util/arrays.js';
import { fileText, paragraphs } from '../util/lines.js';
import { chirpSteps } from './chirp.js';
import { type Derivation, derive } from './derivation.js';
import { mixedAlgebra, mixedSteps } from './mixed.js';
import { nestedSteps } from './nested.js';
import { MARKDOWN, type Notation, TEXT } from './notation.js';
import { rotationSteps, tangentSteps } from './other-steps.js';
import { algebra, factors, group, type Paragraphs, steps, tower } from './sections.js';

export const EXPLAIN_FORMATS = ['text', 'markdown'] as const;
export type ExplainFormat = (typeof EXPLAIN_FORMATS)[number];

type SectionWriter = (math: Notation, derivation: Derivation) => Paragraphs;

const STEPS: Partial<Record<Algorithm, readonly SectionWriter[]>> = {
  galois: [factors, steps],
  tangent: [tangentSteps],
  rotation: [factors, rotationSteps],
};

const MOST_CONSTANTS_SHOWN = 24;

export function explainKernel(kernel: Kernel, format: ExplainFormat): string {
  const { spec } = kernel;
  const math = format === 'text' ? TEXT : MARKDOWN;
  const sides = unique(spec.sides).flatMap((n) => {
    if (isChirp(spec) && convolvedSizesOf(spec).includes(n)) return chirpSteps(math, spec, n);
    const derivation = derive(coreOf(spec, n));
    const sections = halves(spec.type, n)
      ? [algebra, tower, group, ...(spec.nested ? [] : (STEPS[spec.algorithm] ?? STEPS.rotation!))]
      : [mixedAlgebra, tower, group, factors, mixedSteps];
    return [
      math.heading(`The ${n}-point ${derivation.core.type}`, 1),
      ...sections.flatMap((section) => section(math, derivation)),
    ];
  });
  const block = spec.nested ? nestedSteps(math, spec) : [];
  return fileText(
    paragraphs([...sides, ...block, ...kernelNotes(math, spec), ...constants(math, kernel)]),
  );
}

/** What turns the core transform into this kernel. */
function kernelNotes(math: Notation, spec: Spec): Paragraphs {
  const { sides, precision } = spec;
  const { reduction } = traitsOf(spec);
  const notes = applying([
    [reduction, reduction!],
    [
      spec.skew && spec.inverse,
      'A skew inverse also reverses both ends, and negates every other value at each.',
    ],
    [
      isSynthesis(spec),
      'The graph is transposed, so the scaling comes first and the steps run backwards.',
    ],
    [
      sides.length === 2 && !spec.nested,
      'It runs along the rows and along the columns, with the two scalings merged.',
    ],
    [
      spec.norm !== 'plain' || spec.inverse || hasTable(spec) || !spec.gain.isOne,
      'The norm, and any gain, weights or quantiser, join the scaling.',
    ],
    [spec.scaled, 'The scaling is left to the caller.'],
    [isPruned(spec), 'Whatever --keep does not need is removed.'],
    [
      spec.loops,
      'Sub-problems of one size share a step, which a loop runs with constants from a table.',
    ],
    [
      hasSharedLines(spec),
      'Compact code takes these factors in passes of its own, mostly four at a time.',
    ],
    [spec.fma, 'Products are fused into the sums that follow them.'],
    [
      precision === 'i32' || precision === 'q31',
      'The constants below are then rounded to integers.',
    ],
    [
      precision === 'exact',
      'Values are held as integer coordinates in the top field, so products become sums.',
    ],
  ]);
  return [math.heading(`The kernel: dctgen ${flagsOf(spec)}`, 1), notes.map((it) => `- ${it}`)];
}

function constants(math: Notation, kernel: Kernel): Paragraphs {
  const { mul, add, fma } = countOperations(kernel.program);
  const all = constantsOf(
    (kernel.arithmetic.kind === 'i32' ? kernel.arithmetic.real : kernel).program,
  ).sort((a, b) => b.double - a.double);
  // A chirp's response has no short formula.
  const shown = isChirp(kernel.spec) ? [] : all.slice(0, MOST_CONSTANTS_SHOWN);
  const rows = shown.map((it) => [it.toString(), toDecimal(it.precise).toPrecision(17)]);
  const counts = `Multiplications: ${mul}. Additions: ${add}.${fma ? ` Fused: ${fma}.` : ''}`;
  const which =
    shown.length > 0 && shown.length < all.length ? ` The largest ${shown.length}:` : '';
  return [
    [`${counts} Distinct constants: ${all.length}.${which}`],
    rows.length > 0 ? math.table([['constant', 'value'], ...rows]) : [],
  ];
}
