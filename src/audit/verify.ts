/** Checks that every form of a kernel computes its definition. */
import { distinctVariants } from '../forms/index.js';
import { type Program, straightLine } from '../ir/program.js';
import { inSequence } from '../ir/statements.js';
import type { Kernel } from '../kernel/kernel.js';
import { programOf } from '../kernel/sweep.js';
import { packedGraph } from '../layout/packed.js';
import { asShader, planWorkgroup } from '../layout/workgroup.js';
import { inStoredOrder } from '../layout/zigzag.js';
import { flagsOf } from '../spec/command.js';
import { platformsOf } from '../spec/targets.js';
import { product } from '../util/arrays.js';
import { arrangementOf } from './arrangement.js';
import { type Check, checkOf } from './check.js';
import { type Claim, gainOfShifts } from './claim.js';
import { define, type Definition } from './definition.js';
import { fingerprinter } from './fingerprint.js';
import { checkFixedPoint, checkQ31, checkUndoes } from './integer-checks.js';
import { checkNumerically } from './numeric.js';
import { prover } from './proof.js';
import { checkTrees } from './run-tree.js';

export interface Verification {
  name: string;
  flags: string;
  /** For a family: the size that was checked. */
  n?: number;
  ok: boolean;
  checks: Check[];
}

/** The time of a proof grows with the cube of the number of points. */
const MOST_POINTS_PROVED = 128;

/** @param announce is told of each step as it starts */
export function verifyKernel(kernel: Kernel, announce?: (step: string) => void): Verification {
  announce?.('checking the graphs');
  const checks = allChecksOf(kernel, announce);
  const { spec } = kernel;
  return {
    name: spec.name,
    flags: flagsOf(spec),
    ...(spec.family && { n: spec.sides[0] }),
    ok: checks.every(({ ok }) => ok),
    checks,
  };
}

/** A whole block would take minutes above this area, so only the kernels of its sides are checked. */
const LARGEST_CHECKED_WHOLE = 2 ** 18;

function allChecksOf(kernel: Kernel, announce?: (step: string) => void): Check[] {
  const { form, spec } = kernel;
  if (form.kind !== 'separate sides' || product(spec.sides) <= LARGEST_CHECKED_WHOLE)
    return [...checksOf(kernel), ...checkTrees(kernel, undefined, announce)];
  return form.lines.flatMap((line, side) =>
    allChecksOf(line, announce).map((it) => ({
      ...it,
      form: `one ${['column', 'row'][side]} alone, ${it.form}`,
    })),
  );
}

/** Whether every constant is exact. A chirp's frequency response is not. */
function hasExactConstants({ form }: Kernel): boolean {
  if (form.kind === 'windowed') return hasExactConstants(form.dct4);
  if (form.kind === 'separate sides') return form.lines.every(hasExactConstants);
  return form.kind !== 'chirp' || !form.isConvolved;
}

function checksOf(kernel: Kernel): Check[] {
  const { form } = kernel;
  if (form.kind === 'block float')
    return [...checksOf(form.filled).filter((it) => it.form !== 'q31'), checkQ31(kernel)];
  const checks = checksOfArithmetic(kernel);
  if (form.kind !== 'windowed') return checks;
  const [, ...ofVectors] = checksOf(form.dct4);
  return [...checks, ...ofVectors.map((it) => ({ ...it, form: `its dct4 in ${it.form}` }))];
}

/** Every arithmetic has linear maps that must equal the definition exactly. Most integer kinds need further checks. */
function checksOfArithmetic(kernel: Kernel): Check[] {
  const { spec, arithmetic, program, scale } = kernel;
  const method = product(spec.sides) <= MOST_POINTS_PROVED ? 'proof' : 'fingerprint';
  const check = (...claims: Claim[]): Check[] =>
    hasExactConstants(kernel)
      ? checkClaims(define(spec), claims, method)
      : claims.map((claim) => checkNumerically(define(spec), claim));
  switch (arithmetic.kind) {
    case 'float':
      return check(...claimsOf(kernel));
    case 'q31':
      return [...check(...claimsOf(kernel)), checkQ31(kernel)];
    case 'i32':
      return [
        ...check({ form: 'real graph', program: arithmetic.real.program, scale }),
        ...checkFixedPoint(kernel, arithmetic.real, claimsOf(kernel)),
      ];
    case 'exact':
      return check({
        form: 'coordinates',
        program: inSequence([program, programOf([arithmetic.decoder])]),
        scale,
      });
    case 'exact inverse':
      return [...checksOf(arithmetic.forward), checkUndoes(kernel, arithmetic.forward)];
  }
}

export function checkClaims(
  definition: Definition,
  claims: readonly Claim[],
  method: 'proof' | 'fingerprint',
): Check[] {
  const findFaults = (method === 'proof' ? prover : fingerprinter)(definition, claims);
  return claims.map((claim) => checkOf(claim.form, method, findFaults(claim)));
}

/** The scalar program, and the vector programs that the target prints. */
function claimsOf(kernel: Kernel): Claim[] {
  const { scale, spec } = kernel;
  const vectors = platformsOf(spec).some((it) => it.hasVectors) ? distinctVariants(kernel) : [];
  const shader = asShader(kernel);
  const plan = shader && planWorkgroup(shader);
  const gain = gainOfShifts(kernel);
  const claims: Claim[] = [];
  // WGSL reorders values as it loads and stores them, so its programs are in natural order.
  const claim = (form: string, program: Program, isPicture = false): void => {
    const arrangement = shader ? undefined : arrangementOf(spec, program, isPicture);
    claims.push({ form, program, scale, gain, arrangement });
  };
  const scalar = shader ? kernel.program : inStoredOrder(kernel.program, spec);
  claim(kernel.form.kind === 'looped' ? 'scalar loops' : 'scalar', scalar);
  vectors.forEach(({ bytes, single, round, tile }, i) => {
    if (single && single !== vectors[i - 1]?.single) claim(`${bytes}-byte vectors`, single.program);
    if (round && round !== vectors[i - 1]?.round)
      claim(`${bytes}-byte batch`, inSequence(round.parts.map((part) => part.program)));
    if (tile) claim(`${bytes}-byte picture`, inSequence([tile.start, tile.finish]), true);
  });
  if (plan?.share === 'lane') {
    const threads = plan.threadsPerTransform;
    claim(`${threads} threads`, straightLine(packedGraph(spec, threads)));
  }
  return claims;
}
