/** Published operation counts, to compare with a kernel's. They come from formulas, and not from graphs. */
import { type Kernel, lengthsOf } from '../kernel/kernel.js';
import { allSidesHalve } from '../spec/sizes.js';
import type { Spec } from '../spec/spec.js';
import { isPruned } from '../spec/traits.js';
import { isLapped, traitsOf } from '../spec/transform-types.js';

export interface Reference {
  name: 'direct' | 'paper' | 'record';
  source: string;
  mul?: number;
  add?: number;
  flops: number;
}

export function referencesFor(kernel: Kernel): Reference[] {
  const { spec } = kernel;
  const [inputs, outputs] = lengthsOf(kernel);
  const entries = inputs * outputs;
  const direct = counted('direct', 'the full matrix product', entries, entries - outputs);
  const isStandard =
    spec.sides.length === 1 &&
    allSidesHalve(spec) &&
    !isPruned(spec) &&
    !spec.window &&
    spec.precision !== 'exact';
  if (!isStandard) return [direct];
  return [direct, paper(spec), ...(spec.skew ? [] : [record(spec)])];
}

function counted(name: Reference['name'], source: string, mul: number, add: number): Reference {
  return { name, source, mul, add, flops: mul + add };
}

function isTypeFour(spec: Spec): boolean {
  return traitsOf(spec).core === 'dct4';
}

/** The n additions that fold an mdct's samples. Its inverse only copies. */
function folding(spec: Spec): number {
  return isLapped(spec) && !spec.inverse ? spec.sides[0] : 0;
}

function paper(spec: Spec): Reference {
  const [n] = spec.sides;
  const products = (n / 2) * Math.log2(n);
  const source = 'Vashkevich and Petrovsky';
  if (isTypeFour(spec)) {
    const mul = products + (spec.scaled ? 0 : n);
    return counted('paper', `${source}, formula for dct4`, mul, 3 * products + folding(spec));
  }
  const mul = products - (spec.scaled ? n - 1 : 0);
  return counted('paper', `${source}, summed over their dct2 recursion`, mul, 3 * products - n + 1);
}

/** Shao and Johnson's totals include one scaling of each output, which a scaled kernel leaves out. */
function record(spec: Spec): Reference {
  const [n] = spec.sides;
  const log = Math.log2(n);
  const sign = (-1) ** log;
  const [total, arxiv] = isTypeFour(spec)
    ? [(17 / 9) * n * log + (31 / 27) * n + (2 / 9) * sign * log - (4 / 27) * sign, '0708.4399']
    : [(17 / 9) * n * log - (17 / 27) * n - (sign * log) / 9 + (7 / 54) * sign + 1.5, 'cs/0703150'];
  return {
    name: 'record',
    source: `Shao and Johnson, arXiv ${arxiv}, ${spec.scaled ? 'less n scalings' : 'orthogonal'}`,
    flops: Math.round(total) + folding(spec) - (spec.scaled ? n : 0),
  };
}
