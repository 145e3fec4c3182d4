/** A kernel with a destination and a budget: the main command's flags, or an entry of a config. */
import {
  type Budget,
  BUDGET_OPTIONS,
  parseOptions,
  pickOptions,
  switched,
  valued,
} from '../spec/options.js';
import { type Spec } from '../spec/spec.js';
import { type Target, targetOf, TARGETS } from '../spec/targets.js';
import { listOf, quote, UsageError } from '../spec/usage-error.js';
import { readText } from '../spec/values.js';
import { resolveRequest } from './resolve.js';
import { KERNEL_OPTIONS, type KernelOptions } from './options.js';

export const OUTPUT_OPTIONS = {
  out: valued(
    'file',
    readText,
    'write here, not to stdout (-); its extension implies the target, and python takes a folder',
  ),
  header: switched('with a C source file, also write a matching .h'),
  headerOnly: switched('put the whole C kernel in a header (implied by .h)'),
};

export const JOB_OPTIONS = { ...KERNEL_OPTIONS, ...OUTPUT_OPTIONS, ...BUDGET_OPTIONS };

export interface Job {
  readonly spec: Spec;
  /** The kernel options as the user gave them, with their shorthands. */
  readonly request: KernelOptions;
  readonly target: Target;
  readonly budget: Budget;
  readonly out?: string;
  readonly header: boolean;
  readonly headerOnly: boolean;
  readonly commonjs: boolean;
}

export function resolveJob(options: object): Job {
  const given = parseOptions(JOB_OPTIONS, options);
  const target = resolveTarget(given.target, given.out);
  const { hasHeaders } = targetOf({ target });
  const headerOnly = given.headerOnly ?? /\.h(pp)?$/i.test(given.out ?? '');
  if (headerOnly && !hasHeaders) {
    throw new UsageError(`--header-only is for C; drop it for --target ${target}`, 'headerOnly');
  }
  const header = !!hasHeaders && !headerOnly && given.header === true;
  if (header && /\.h$/i.test(given.out ?? '')) {
    throw new UsageError(
      `the source and its header would both be ${quote(given.out)}; end "out" in .c, or drop "headerOnly"`,
      'headerOnly',
    );
  }
  const request = { ...pickOptions(KERNEL_OPTIONS, options), target };
  return {
    spec: resolveRequest(request),
    request,
    target,
    budget: pickOptions(BUDGET_OPTIONS, given),
    out: given.out,
    header,
    headerOnly,
    commonjs: /\.cjs$/i.test(given.out ?? ''),
  };
}

function resolveTarget(named: Target | undefined, out: string | undefined): Target {
  const extension = /\.(\w+)$/.exec(out ?? '')?.[1].toLowerCase() ?? '';
  const implied = TARGETS.find((target) => targetOf({ target }).extensions.includes(extension));
  if (named && implied && ![named, targetOf({ target: named }).alsoWrites].includes(implied)) {
    throw new UsageError(
      `--target ${named} contradicts --out ${quote(out)}, which is ${implied}; change one of them`,
      'target',
    );
  }
  const target = implied ?? named;
  if (target) return target;
  const cause = out ? `the extension of ${quote(out)} names no target` : '--target is missing';
  throw new UsageError(`${cause}; add --target ${listOf(TARGETS)}`, 'out');
}
