/** Checks that every form of a kernel computes its definition. */
import { type Program, straightLine } from '../ir/program.js';
import { inSequence } from '../ir/statements.js';
import type { Kernel } from '../kernel/kernel.js';
import { programOf } from '../kernel/sweep.js';
import { distinctVariants } from '../layout/choose.js';
import { packedGraph } from '../layout/packed.js';
import { planWorkgroup } from '../layout/workgroup.js';
import { inStoredOrder } from '../layout/zigzag.js';
import { flagsOf } from '../spec/command.js';
import { isNative, isWasm } from '../spec/traits.js';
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
  const { spec, undoes, real, core } = kernel;
  if (undoes) return [...checksOf(undoes), checkUndoes(kernel, undoes)];
  const method = product(spec.sides) <= MOST_POINTS_PROVED ? 'proof' : 'fingerprint';
  const checks = [
    ...checkClaims(define(spec), claimsOf(kernel), method),
    ...(kernel.shifts ? [checkQ31(kernel)] : []),
  ];
  if (core)
    return [
      ...checks,
      ...checksOf(core)
        .slice(1)
        .map((it) => ({ ...it, form: `its dct4 in ${it.form}` })),
    ];
  return real ? [...checks, ...checkFixedPoint(kernel, formsOf(kernel))] : checks;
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
function formsOf(kernel: Kernel): Claim[] {
  const { program, scale, spec } = kernel;
  const vectors = isNative(spec) || isWasm(spec) ? distinctVariants(kernel) : [];
  const plan = spec.target === 'wgsl' ? planWorkgroup(kernel) : undefined;
  const threads = plan?.share === 'lane' ? [plan.threadsPerTransform] : [];
  // WGSL puts values in order as it reaches them, and not in its programs.
  const isOrdered = spec.target !== 'wgsl';
  const claimOf = (form: string, own: Program, isPicture = false): Claim => ({
    form,
    program: own,
    scale,
    gain: gainLeft(kernel),
    arrangement: isOrdered ? arrangementOf(spec, own, isPicture) : undefined,
  });
  return [
    claimOf(
      kernel.looped ? 'scalar loops' : 'scalar',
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

/** The linear maps that must equal the definition exactly. */
function claimsOf(kernel: Kernel): Claim[] {
  const { real, scale, sweeps } = kernel;
  if (real) return [{ form: 'real graph', program: real.program, scale }];
  const { decoder } = kernel;
  if (decoder) return [{ form: 'coordinates', program: programOf([sweeps[0], decoder]), scale }];
  return formsOf(kernel);
}
