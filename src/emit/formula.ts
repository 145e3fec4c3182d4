/** What a kernel computes, in words and in scipy's terms, for the header. */
import Fraction from 'fraction.js';
import { Constant } from '../algebra/constant.js';
import { basisDenominator } from '../integer/exact.js';
import { exportedScale, type Kernel } from '../kernel/kernel.js';
import { describeWeights } from '../kernel/weights.js';
import type { CoefficientTable } from '../spec/coefficients.js';
import { UNIT_GAIN } from '../spec/gain.js';
import { type Norm } from '../spec/options.js';
import type { Spec } from '../spec/spec.js';
import { conversionOf, converts, STORED_LIMITS } from '../spec/storage.js';
import { isPruned, isQ31, isSynthesis } from '../spec/traits.js';
import { isLapped, isTypeThree, periodOf, traitsOf } from '../spec/transform-types.js';
import { formatRational } from '../spec/values.js';
import { applying } from '../util/arrays.js';
import { fill, indent } from '../util/lines.js';

export function describeFormula(kernel: Kernel): string[] {
  const { spec, arithmetic } = kernel;
  const scale = exportedScale(kernel);
  if (arithmetic.kind === 'exact inverse') {
    return [
      'Restores the input, bit for bit, from the coordinates that these flags give without --inverse.',
    ];
  }
  const lines = [...describeSums(spec), ...describeFraming(spec)];
  const scipy = scipyCall(spec);
  if (scipy) lines.push(`scipy: ${scipy}`);
  if (isPruned(spec)) {
    const spans = spec.keep.map(({ first, last }) => `[${first}..${last}]`).join('');
    lines.push(
      spec.inverse
        ? `Only x${spans} is given, with no gaps; the rest is zero.`
        : `Only y${spans} is written, with no gaps.`,
    );
  }
  if (spec.weights) {
    const verb = spec.inverse ? 'divided' : 'multiplied';
    const when = isSynthesis(spec) ? 'input is first' : 'output is then';
    lines.push(`Each ${when} ${verb} by its weight:`, ...listed(spec.weights));
  }
  if (spec.quant) {
    lines.push(
      spec.inverse ? 'Each input is first multiplied by:' : 'Each output is then divided by:',
      ...listed(spec.quant),
    );
  }
  if (arithmetic.kind === 'exact') {
    const N = basisDenominator(spec);
    lines.push(
      `Output k is written as ${N / 2} integers c, one output after another. Before scaling, it is`,
      `c[0] + sum(c[j] * 2cos(j pi / ${N}), j = 1..${N / 2 - 1}). ${spec.name}_to_float turns these into ${scale ? 'out' : 'y'}.`,
    );
  }
  if (scale) {
    lines.push(
      scale.side === 'output'
        ? `Scaled on the output side: y[i] = out[i] * ${spec.name}_scale[i].`
        : `Scaled on the input side: pass in[i] = x[i] * ${spec.name}_scale[i].`,
    );
  }
  return [...lines, ...describeStorage(spec)];
}

/** The gain is part of the weights. A block has it once, along its rows. */
function describeSums(spec: Spec): string[] {
  const [rows, columns] = spec.sides;
  if (columns === undefined) return sideFormula(spec, rows);
  const alongRows = indent(sideFormula(spec, columns));
  if (rows === columns && spec.gain.isOne)
    return ['Row-major. Along every row and column:', ...alongRows];
  const alongColumns = indent(sideFormula({ ...spec, statedGain: UNIT_GAIN }, rows));
  return ['Row-major. Along every row:', ...alongRows, 'and along every column:', ...alongColumns];
}

function describeFraming(spec: Spec): string[] {
  const { window } = spec;
  const [n] = spec.sides;
  if (spec.runtimeWindow) {
    return [
      `Each ${spec.inverse ? 'y[l] is then' : 'x[l] is first'} multiplied by the caller's window. samples[0] is at l = ${inSize(spec, n, 0, 1 / 2)}.`,
      'Each slope is centred on an end of the frame. The counts and errors below leave the slopes out.',
    ];
  }
  if (spec.half)
    return [
      `Only the middle ${inSize(spec, n)} samples are written, from l = ${inSize(spec, n, 0, 1 / 2)} on.`,
      `The others mirror them: y[l] = -y[${inSize(spec, n, -1)} - l] before, and y[l] = y[${inSize(spec, n, -1, 3)} - l] after.`,
    ];
  if (!window) return [];
  const length = window.overlap ?? inSize(spec, n);
  const flat = window.overlap ? ' It is 0 outside those slopes, and 1 between them.' : '';
  return [
    `Each ${spec.inverse ? 'y[l] is then' : 'x[l] is first'} multiplied by the ${window.shape ?? 'given'} window.`,
    `Each slope has ${length} samples. They are centred a quarter and three quarters into the frame.${flat}`,
  ];
}

function describeStorage(spec: Spec): string[] {
  const { level, runtimeQuant, zigzag } = spec;
  const [get, put] = [conversionOf(spec, 'input'), conversionOf(spec, 'output')];
  const [first, last] = ['Each input is first', 'Each output is then'];
  const mayClamp =
    get?.level || get?.hasTable || get?.limits?.high !== STORED_LIMITS[spec.inType]?.high;
  return applying([
    [
      spec.isBlockFloat,
      'Each call scales its inputs up to fill their words, and its outputs back.',
    ],
    [get?.level, `${first} reduced by ${level}.`],
    [
      runtimeQuant,
      isSynthesis(spec) ? `${first} multiplied by its divisor.` : `${last} divided by its divisor.`,
    ],
    [
      get?.limits && mayClamp,
      `Inputs then saturate at ${get?.limits?.low} and ${get?.limits?.high}.`,
    ],
    [put?.level, `${last} increased by ${level}.`],
    [
      put?.limits,
      `Outputs ${isQ31(spec) ? '' : 'are rounded to nearest, ties to even, and '}saturate at ${put?.limits?.low} and ${put?.limits?.high}.`,
    ],
    [zigzag, 'The coefficients lie in zigzag order. Tables are in natural order.'],
    [
      converts(spec),
      'The ranges and errors below are from before any rounding or saturation of the stored output.',
    ],
  ]);
}

function listed({ values }: CoefficientTable): string[] {
  return indent(fill(values.map(formatRational), 90, ''));
}

/** The text of times · n + plus: a number, or for a family a formula in n. */
function inSize({ family }: Spec, n: number, plus = 0, times = 1): string {
  if (!family) return String(times * n + plus);
  return times === 1 / 2
    ? 'n/2'
    : `${times === 1 ? '' : times}n${plus > 0 ? '+' : ''}${plus || ''}`;
}

function inPeriod(spec: Spec, n: number): string {
  const plus = periodOf(spec.type, 0);
  return spec.family && plus !== 0 ? `(${inSize(spec, n, plus)})` : inSize(spec, n, plus);
}

/** The norm's weight times the gain: a number, or for a family a formula in n. */
function weightText(spec: Spec, n: number, weight: Constant): string {
  const { family, norm, inverse, statedGain } = spec;
  const factor = inverse ? statedGain.factor.inverse() : statedGain.factor;
  const power = !statedGain.isOverSize ? 0 : inverse ? 1 : -1;
  if (statedGain.isRoot) {
    const rest = weightText({ ...spec, statedGain: UNIT_GAIN }, n, weight);
    return `${timesText(rest)}sqrt(${quotient(factor, power)})`;
  }
  if (!family) return weight.times(Constant.of(factor)).toString();
  const [period, periodText] = [periodOf(spec.type, n), inPeriod(spec, n)];
  if (norm === 'ortho') {
    const root = `sqrt(${quotient(weight.times(weight).rational.mul(period), 0, periodText)})`;
    return timesText(quotient(factor, power)) + root;
  }
  const coefficient = factor.mul(weight.rational);
  const isOverPeriod = (norm === 'forward') !== inverse;
  if (!isOverPeriod) return quotient(coefficient, power);
  return period === n
    ? quotient(coefficient.mul(period), power - 1)
    : quotient(coefficient.mul(period), power, periodText);
}

/** coefficient · n^power / divisor as people write it, such as "3n/2" or "1/(2n(n-1))". The power is from −2 to 1. */
function quotient({ s, n, d }: Fraction, power: number, divisor = ''): string {
  const above = power > 0 ? `${n === 1n ? '' : n}n` : n;
  const below = [d === 1n ? '' : d, ['n', 'n^2'][-power - 1], divisor].filter(Boolean);
  const division = below.length > 1 ? `/(${below.join('')})` : below.length ? `/${below[0]}` : '';
  return `${s < 0n ? '-' : ''}${above}${division}`;
}

function timesText(factor: string): string {
  return factor === '1' ? '' : `${factor} * `;
}

function sideFormula(spec: Spec, n: number): string[] {
  const { usual, exception, ends } = describeWeights(spec, n);
  const [usualText, last] = [weightText(spec, n, usual), inSize(spec, n, -1)];
  const weight = exception ? 'w[k] * ' : timesText(usualText);
  const end = ends.isOne ? '' : 'v[l] * ';
  const entry = matrixEntry(spec, n);
  const lastSample = inSize(spec, n, -1, isLapped(spec) ? 2 : 1);
  const lines = [
    isSynthesis(spec)
      ? `y[l] = ${end}sum(${weight}x[k] * ${entry}, k = 0..${last}), l = 0..${lastSample}`
      : `y[k] = ${weight}sum(${end}x[l] * ${entry}, l = 0..${lastSample}), k = 0..${last}`,
  ];
  if (exception) {
    const named = exception.indices.map((index) => `w[${index === 0 ? 0 : last}] = `).join('');
    lines.push(
      `${named}${weightText(spec, n, exception.value)}, and otherwise w[k] = ${usualText}`,
    );
  }
  if (end) lines.push(`v[0] = v[${last}] = ${ends.toString()}, and otherwise v[l] = 1`);
  if (spec.skew) {
    const [even, odd] = [spec.skew, spec.skew.neg().add(1)].map((r) => r.toFraction());
    lines.push(`a[k] = pi (k + ${even}) / ${n} for even k, and pi (k + ${odd}) / ${n} for odd k`);
  }
  return lines;
}

function matrixEntry(spec: Spec, n: number): string {
  const { skew, inverse } = spec;
  const period = inPeriod(spec, n);
  if (skew) return inverse ? `(-1)^k sin((${n} - l - 1/2) a[k])` : 'cos((l + 1/2) a[k])';
  const { wave, alpha, beta } = traitsOf(spec);
  const shifted = (index: string, by: number, more = ''): string =>
    by === 0 ? index : `(${index} + ${by === 1 ? 1 : '1/2'}${more})`;
  const lap = isLapped(spec) ? ` + ${inSize(spec, n, 0, 1 / 2)}` : '';
  return `${wave}(pi ${shifted('k', alpha)} ${shifted('l', beta, lap)} / ${period})`;
}

/** A call of scipy.fft, or of its inverse where the spec has one, and what its result is multiplied by. */
interface ScipyEqual {
  readonly wave: 'dct' | 'dst';
  readonly type: number;
  readonly norm?: Norm;
  readonly factor: Fraction;
  /** Whether the multiplier is the square root of `factor`. */
  readonly isRoot: boolean;
}

/** In scipy, types 3 and dct1 weigh their end samples, so their plain forms have no equal there. */
export function scipyEqualOf(spec: Spec): ScipyEqual | undefined {
  const { type, norm, inverse, sides, skew, statedGain } = spec;
  const { scipy, wave, beta } = traitsOf(spec);
  const { factor: gain, isOverSize, isRoot } = statedGain;
  const isPlain = norm === 'plain';
  if (!scipy || skew || isOverSize || (isPlain && (isTypeThree(type) || beta === 0)))
    return undefined;
  const factor = isPlain ? gain.div((isRoot ? 4 : 2) ** sides.length) : gain;
  return {
    wave: wave === 'cos' ? 'dct' : 'dst',
    type: scipy,
    norm: isPlain ? undefined : norm,
    factor: inverse ? factor.inverse() : factor,
    isRoot,
  };
}

function scipyCall(spec: Spec): string | undefined {
  const equal = scipyEqualOf(spec);
  if (!equal) return undefined;
  const { wave, type, norm, factor, isRoot } = equal;
  const routine = `scipy.fft.${spec.inverse ? 'i' : ''}${wave}${spec.sides.length === 2 ? 'n' : ''}`;
  const text = formatRational(factor);
  const times = text === '1' ? '' : isRoot ? ` * (${text}) ** 0.5` : ` * ${text}`;
  return `${routine}(x, type=${type}${norm ? `, norm="${norm}"` : ''})${times}`;
}
