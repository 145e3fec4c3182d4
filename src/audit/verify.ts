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
import { type Claim, gainLeft } from './claim.js';
import { define, type Definition } from './definition.js';
import { fingerprinter } from './fingerprint.js';
import { checkFixedPoint, checkQ31, checkUndoes } from './integer-checks.js';
import { prover } from './proof.js';
import { checkTrees } from './run-tree.js';

export interface Verification {
  name: string;
  flags: string;
  ok: boolean;
  checks: Check[];
}

/** The time of a proof grows with the cube of this. */
const MOST_POINTS_PROVED = 128;

/** @param announce is told of each step as it starts */
export function verifyKernel(kernel: Kernel, announce?: (step: string) => void): Verification {
  announce?.('checking the graphs');
  const checks = [...checksOf(kernel), ...checkTrees(kernel, undefined, announce)];
  const { spec } = kernel;
  return { name: spec.name, flags: flagsOf(spec), ok: checks.every(({ ok }) => ok), checks };
}

function checksOf(kernel: Kernel): Check[] {
  const { spec, form } = kernel;
  const own = checksOfArithmetic(
    kernel,
    product(spec.sides) <= MOST_POINTS_PROVED ? 'proof' : 'fingerprint',
  );
  if (form.kind !== 'windowed') return own;
  const [, ...ofVectors] = checksOf(form.dct4);
  return [...own, ...ofVectors.map((it) => ({ ...it, form: `its dct4 in ${it.form}` }))];
}

/** Each has linear maps that must equal the definition exactly, and most have more to check besides. */
function checksOfArithmetic(kernel: Kernel, method: 'proof' | 'fingerprint'): Check[] {
  const { spec, arithmetic, program, scale } = kernel;
  const check = (...claims: Claim[]): Check[] => checkClaims(define(spec), claims, method);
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
  const { program, scale, spec } = kernel;
  const vectors = platformsOf(spec).some((it) => it.hasVectors) ? distinctVariants(kernel) : [];
  const shader = asShader(kernel);
  const plan = shader && planWorkgroup(shader);
  const threads = plan?.share === 'lane' ? [plan.threadsPerTransform] : [];
  // WGSL puts values in order as it reaches them, and not in its programs.
  const isOrdered = !shader;
  const claimOf = (form: string, own: Program, isPicture = false): Claim => ({
    form,
    program: own,
    scale,
    gain: gainLeft(kernel),
    arrangement: isOrdered ? arrangementOf(spec, own, isPicture) : undefined,
  });
  return [
    claimOf(
      kernel.form.kind === 'looped' ? 'scalar loops' : 'scalar',
      isOrdered ? inStoredOrder(program, spec) : program,
    ),
    ...vectors.flatMap(({ bytes, single, round, tile }, i) => [
      ...(single && single !== vectors[i - 1]?.single
        ? [claimOf(`${bytes}-byte vectors`, single.program)]
        : []),
      ...(round && round !== vectors[i - 1]?.round
        ? [claimOf(`${bytes}-byte batch`, inSequence(round.parts.map((it) => it.program)))]
        : []),
      ...(tile
        ? [claimOf(`${bytes}-byte picture`, inSequence([tile.start, tile.finish]), true)]
        : []),
    ]),
    ...threads.map((width) => claimOf(`${width} threads`, straightLine(packedGraph(spec, width)))),
  ];
}
