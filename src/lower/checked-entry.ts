/** Builds entry points that refuse a size outside their family, or arguments that break their contract's conditions. */
import {
  and,
  cast,
  type Count,
  equal,
  less,
  number,
  repeat,
  set,
  start,
  variable,
  when,
} from '../code/build.js';
import type { Contract, Named, Routine, Statement } from '../code/tree.js';
import { listOf } from '../spec/usage-error.js';
import { applying } from '../util/arrays.js';
import { OWN, sizeOfPeriod } from './ends.js';
import { asEntry } from './entry.js';
import type { ModuleContext } from './transform-code.js';

/**
 * @param count the number of samples, which the entry point returns. Without it, the entry point returns 0.
 * @param sizeParameters each size that the caller passes, and the variable that receives the index of its plan
 */
export function asCheckedEntry(
  context: ModuleContext,
  parameters: readonly Named[],
  work: Statement[],
  contract: Contract,
  count?: Count,
  sizeParameters = context.spec.family ? [OWN] : [],
): Routine {
  const { spec, platform, code } = context;
  const sizes = spec.family?.sizes;
  const { locals = [], conditions = [] } = contract;
  const sizeAt = (plan: Count): Count => cast('size', sizeOfPeriod(spec, code.periodAt!(plan)));
  const search = sizeParameters.flatMap(({ size, plan }) => [
    start(plan),
    repeat(plan, and(less(plan, sizes!.length - 1), less(sizeAt(plan), size)), 1, []),
  ]);
  const isValid = [
    ...sizeParameters.map(({ size, plan }) => equal(sizeAt(plan), size)),
    ...conditions.map(({ holds }) => holds),
  ].reduce(and);
  const status = variable('status', 'int');
  const success = count === undefined ? number(0) : cast('int', count);
  const returns = `It returns ${count === undefined ? 0 : 'the number of samples'}.`;
  const fault = listOf(
    applying([
      [sizes, 'n'],
      [conditions.length > 0, 'length'],
    ]),
  );
  const doc = [
    ...contract.doc,
    ...(sizes ? [`n is ${listOf(sizes.map(String))}.`] : []),
    platform.refusal
      ? `${count === undefined ? '' : `${returns} `}Another ${fault} ${platform.refusal}.`
      : `${returns} For another ${fault} it writes nothing, and returns -1.`,
  ];
  // The result is computed first, as it may read state that the work changes. Guards, if any, have already checked the call.
  const result = platform.refusal && count === undefined ? undefined : status;
  const steps: Statement[] = platform.refusal
    ? [...(result ? [{ op: 'let', variable: status, value: success } as const] : []), ...work]
    : [start(status, -1), when(isValid, ...locals, set(status, success), ...work)];
  const routine = {
    parameters: [...sizeParameters.map(({ size }) => size), ...parameters],
    body: [...search, ...(platform.refusal ? locals : []), ...steps],
  };
  return { ...asEntry(context, routine, { ...contract, doc, sizes }), result };
}
