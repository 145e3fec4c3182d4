/**
 * Proves a claim entry by entry, in exact arithmetic with no floating point.
 *
 * Every value is a linear form in the inputs whose coefficients are sums of cosines. Division in
 * the field would make those sums dense, so a form carries its cosine factors unexpanded, and a
 * sum expands only what its two terms do not share. Each step is a ring operation on integers.
 */
import Fraction from 'fraction.js';
import type { Constant } from '../algebra/constant.js';
import { CosineRing, type CosineSum, plus } from '../algebra/cyclotomic.js';
import type { Ring } from '../ir/evaluate.js';
import { chunk, combinations, range, remember, unique } from '../util/arrays.js';
import {
  type Claim,
  commonDenominator,
  evaluateClaim,
  type Fault,
  sizesOf,
  transformsIn,
} from './claim.js';
import type { Definition } from './definition.js';

/** rational · Π (2cos(jπ/N))^powers[j] · Σ coefficients[l] · x[l] */
interface LinearForm {
  readonly rational: Fraction;
  readonly powers: ReadonlyMap<number, number>;
  readonly coefficients: ReadonlyMap<number, CosineSum>;
}

const ZERO: CosineSum = new Map();
const ONE: CosineSum = new Map([[0, 1n]]);

function formOf(coefficients: Iterable<readonly [number, CosineSum]>): LinearForm {
  return { rational: new Fraction(1), powers: new Map(), coefficients: new Map(coefficients) };
}

function linearForms(field: CosineRing): Ring<LinearForm> {
  return {
    zero: () => formOf([]),
    negate: (a) => ({ ...a, rational: a.rational.neg() }),
    scale: ({ rational, inCosines, isZero }, a) => {
      if (isZero) return formOf([]);
      const powers = new Map(a.powers);
      for (const { turn, over, power } of inCosines) {
        const j = (turn * field.N) / over;
        powers.set(j, (powers.get(j) ?? 0) + power);
      }
      return { ...a, rational: a.rational.mul(rational), powers };
    },
    add: (a, b) => {
      if (a.coefficients.size === 0) return b;
      if (b.coefficients.size === 0) return a;
      const powerIn = ({ powers }: LinearForm, j: number): number => powers.get(j) ?? 0;
      const angles = unique([...a.powers.keys(), ...b.powers.keys()]);
      const shared = new Map(angles.map((j) => [j, Math.min(powerIn(a, j), powerIn(b, j))]));
      const rational = a.rational.abs().gcd(b.rational.abs());
      const coefficients = new Map<number, CosineSum>();
      for (const term of [a, b]) {
        const { s, n } = term.rational.div(rational);
        const unshared = angles.flatMap((j) =>
          range(powerIn(term, j) - shared.get(j)!).map(() => j),
        );
        for (const [l, element] of term.coefficients) {
          const expanded = unshared.reduce((it, j) => field.timesTwoCos(it, j), element);
          const earlier = coefficients.get(l);
          coefficients.set(
            l,
            !earlier && s * n === 1n ? expanded : plus(earlier ?? ZERO, expanded, s * n),
          );
        }
      }
      return { rational, powers: shared, coefficients };
    },
  };
}

/** A form in the inputs of one transform of a batch. `transform` is NaN where several mix, and absent for 0. */
interface LaneForm {
  readonly form: LinearForm;
  readonly transform?: number;
}

/** The lanes of a batch repeat one computation, so each operation is done once and remembered. */
function laneForms(forms: Ring<LinearForm>): Ring<LaneForm> {
  const results = new Map<LinearForm, Map<object | string, LinearForm>>();
  const once = (
    { form, transform }: LaneForm,
    operand: object | string,
    compute: () => LinearForm,
  ): LaneForm => {
    const byOperand = remember(results, form, () => new Map<object | string, LinearForm>());
    return { form: remember(byOperand, operand, compute), transform };
  };
  return {
    zero: () => ({ form: forms.zero() }),
    negate: (a) => once(a, 'negate', () => forms.negate(a.form)),
    scale: (constant, a) => once(a, constant, () => forms.scale(constant, a.form)),
    add: (a, b) => {
      const transform = a.transform ?? b.transform;
      return {
        ...once(a, b.form, () => forms.add(a.form, b.form)),
        transform: transform === (b.transform ?? transform) ? transform : NaN,
      };
    },
  };
}

/** A checker for these claims. It gives the entries that differ: none, if the claim is proved. */
export function prover(
  definition: Definition,
  claims: readonly Claim[],
): (claim: Claim) => Fault[] {
  const field = new CosineRing(commonDenominator(definition, claims));
  const forms = linearForms(field);
  const lanes = laneForms(forms);
  const { inputs, outputs } = sizesOf(definition);
  const unknowns = range(inputs).map((l) => formOf([[l, ONE]]));
  const negatedRows = definedRows(definition, field, forms).map((form) => forms.negate(form));
  return (claim) => {
    const batch = range(transformsIn(claim, definition)).flatMap((transform) =>
      unknowns.map((form) => ({ form, transform })),
    );
    return evaluateClaim(claim, lanes, batch).flatMap((actual, output): Fault[] => {
      const transform = Math.floor(output / outputs);
      if ((actual.transform ?? transform) !== transform) return [{ output }];
      const { coefficients } = lanes.add(actual, { form: negatedRows[output % outputs] }).form;
      return [...coefficients.keys()]
        .filter((l) => !field.isZero(coefficients.get(l)!))
        .sort((a, b) => a - b)
        .map((l) => ({ output, input: transform * inputs + l }));
    });
  };
}

/** Each row of the definition as a linear form. */
function definedRows(
  definition: Definition,
  field: CosineRing,
  forms: Ring<LinearForm>,
): LinearForm[] {
  const { sides } = definition;
  const refine = field.N / definition.N;
  const times = (weights: readonly Constant[], form: LinearForm): LinearForm =>
    weights.reduce((it, weight) => forms.scale(weight, it), form);
  const columns = combinations(sides.map(({ columnWeights }) => range(columnWeights.length)));
  const rows = combinations(sides.map(({ rowWeights }) => range(rowWeights.length)));
  return rows.map((row, output) => {
    let terms = columns.map((column, input) => {
      const cosines = sides.reduce(
        (entry, side, s) => field.timesTwoCos(entry, side.angle(row[s], column[s]) * refine),
        ONE,
      );
      const weights = sides.map(({ columnWeights }, s) => columnWeights[column[s]]);
      return times([...weights, definition.inputWeight(input)], formOf([[input, cosines]]));
    });
    // Summing in pairs copies each coefficient log n times, not n.
    while (terms.length > 1) terms = chunk(terms, 2).map(([a, b]) => (b ? forms.add(a, b) : a));
    const weights = sides.map(({ rowWeights }, s) => rowWeights[row[s]]);
    return times([...weights, definition.outputWeight(output)], terms[0]);
  });
}
