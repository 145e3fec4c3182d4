/** What a kernel computes, in words and in scipy's terms, for the header. */
import { basisDenominator } from '../integer/exact.js';
import { exportedScale, type Kernel } from '../kernel/kernel.js';
import { describeWeights } from '../kernel/weights.js';
import type { CoefficientTable } from '../spec/coefficients.js';
import { formatRational } from '../spec/command.js';
import type { Spec } from '../spec/spec.js';
import { conversionOf } from '../spec/storage.js';
import { isPruned, isSynthesis } from '../spec/traits.js';
import { isTypeThree } from '../spec/transform-type.js';
import { fill, indent } from '../util/lines.js';

export function describeFormula(kernel: Kernel): string[] {
  const { spec, decoder, undoes } = kernel;
  const scale = exportedScale(kernel);
  if (undoes) {
    return [
      'Restores the input, bit for bit, from the coordinates that these flags give without --inverse.',
    ];
  }
  const [n, columns] = spec.sides;
  const lines =
    columns === undefined
      ? sideFormula(spec, n)
      : n === columns
        ? [`Row-major. Along every row and column:`, ...indent(sideFormula(spec, n))]
        : [
            'Row-major. Along every row:',
            ...indent(sideFormula(spec, columns)),
            'and along every column:',
            ...indent(sideFormula(spec, n)),
          ];
  if (!spec.gain.equals(1)) {
    lines.push(
      `The result is ${spec.inverse ? 'divided' : 'multiplied'} by ${formatRational(spec.gain)}.`,
    );
  }
  const scipy = scipyCall(spec);
  if (scipy) lines.push(`scipy: ${scipy}`);
  if (isPruned(spec)) {
    const spans = spec.keep.map(({ first, last }) => `[${first}..${last}]`).join('');
    lines.push(
      spec.inverse
        ? `Only x${spans} is given, packed; the rest is zero.`
        : `Only y${spans} is written, packed.`,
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
  if (decoder) {
    const N = basisDenominator(spec);
    lines.push(
      `Output k is written as ${N / 2} integers c, one output after another. Short of its scale, it is`,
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

function describeStorage(spec: Spec): string[] {
  const { level, runtimeQuant, zigzag } = spec;
  const [get, put] = [conversionOf(spec, 'input'), conversionOf(spec, 'output')];
  const [first, last] = ['Each input is first', 'Each output is then'];
  const notes: [applies: unknown, note: string][] = [
    [get?.level, `${first} lowered by ${level}.`],
    [
      runtimeQuant,
      isSynthesis(spec) ? `${first} multiplied by its divisor.` : `${last} divided by its divisor.`,
    ],
    [get?.limits, `Inputs then saturate at ${get?.limits?.low} and ${get?.limits?.high}.`],
    [put?.level, `${last} raised by ${level}.`],
    [
      put?.limits,
      `Outputs are rounded to nearest, ties to even, and saturate at ${put?.limits?.low} and ${put?.limits?.high}.`,
    ],
    [zigzag, 'The coefficients lie in zigzag order. Tables are in natural order.'],
    [get ?? put, 'The ranges and errors below are those of the transform itself.'],
  ];
  return notes.flatMap(([applies, note]) => (applies ? note : []));
}

function listed({ values }: CoefficientTable): string[] {
  return indent(fill(values.map(formatRational), 90).join('\n').slice(0, -1).split('\n'));
}

function sideFormula(spec: Spec, n: number): string[] {
  const { usual, exception, ends } = describeWeights(spec, n);
  const weight = exception ? 'w[k] * ' : usual.isOne ? '' : `${usual.toString()} * `;
  const end = ends.isOne ? '' : 'v[l] * ';
  const entry = matrixEntry(spec, n);
  const samples = spec.type === 'mdct' ? 2 * n : n;
  const lines = [
    isSynthesis(spec)
      ? `y[l] = ${end}sum(${weight}x[k] * ${entry}, k = 0..${n - 1}), l = 0..${samples - 1}`
      : `y[k] = ${weight}sum(${end}x[l] * ${entry}, l = 0..${samples - 1}), k = 0..${n - 1}`,
  ];
  if (exception) {
    const named = exception.indices.map((index) => `w[${index}] = `).join('');
    lines.push(`${named}${exception.value.toString()}, and otherwise w[k] = ${usual.toString()}`);
  }
  if (end) lines.push(`v[0] = v[${n - 1}] = ${ends.toString()}, and otherwise v[l] = 1`);
  if (spec.skew) {
    const [even, odd] = [spec.skew, spec.skew.neg().add(1)].map((r) => r.toFraction());
    lines.push(`a[k] = pi (k + ${even}) / ${n} for even k, and pi (k + ${odd}) / ${n} for odd k`);
  }
  return lines;
}

function matrixEntry({ type, skew, inverse }: Spec, n: number): string {
  if (skew) return inverse ? `(-1)^k sin((${n} - l - 1/2) a[k])` : 'cos((l + 1/2) a[k])';
  if (type === 'mdct') return `cos(pi (k + 1/2) (l + 1/2 + ${n / 2}) / ${n})`;
  if (type === 'dct1') return `cos(pi k l / ${n - 1})`;
  if (type === 'dst1') return `sin(pi (k + 1) (l + 1) / ${n + 1})`;
  const isSine = type.startsWith('dst');
  const frequency = type.endsWith('4') ? '(k + 1/2)' : isSine ? '(k + 1)' : 'k';
  return `${isSine ? 'sin' : 'cos'}(pi ${frequency} (l + 1/2) / ${n})`;
}

/** Absent where scipy has no such transform. Its types 3 and dct1 weigh some inputs apart. */
function scipyCall({ type, norm, inverse, sides, skew, gain }: Spec): string | undefined {
  if (type === 'mdct' || skew) return undefined;
  const routine = `scipy.fft.${inverse ? 'i' : ''}${type.slice(0, 3)}${sides.length === 2 ? 'n' : ''}`;
  const times = (factor: typeof gain): string => {
    const value = inverse ? factor.inverse() : factor;
    return value.equals(1) ? '' : ` * ${formatRational(value)}`;
  };
  if (norm !== 'plain') return `${routine}(x, type=${type[3]}, norm="${norm}")${times(gain)}`;
  if (isTypeThree(type) || type === 'dct1') return undefined;
  return `${routine}(x, type=${type[3]})${times(gain.div(2 ** sides.length))}`;
}
