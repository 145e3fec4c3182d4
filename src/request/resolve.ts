/** From a user's options to a spec. The shorthands become ordinary options here, and nothing below knows of them. */
import { parseOptions, pickOptions, SPEC_OPTIONS } from '../spec/options.js';
import { resolveSpec, type Spec } from '../spec/spec.js';
import { targetOf } from '../spec/targets.js';
import { catchRefusal, flagOf, UsageError } from '../spec/usage-error.js';
import { presetOf } from './like.js';
import { chooseMethod, type Goal } from './optimize.js';
import { KERNEL_OPTIONS, type KernelOptions } from './options.js';

export function resolveRequest(options: object): Spec {
  const { like } = parseOptions(KERNEL_OPTIONS, options);
  const optimize = goalOf(options);
  const implied = impliedBy(options);
  const plain = withoutShorthands(options);
  return catchRefusal(
    () => (optimize ? chooseMethod(optimize, plain) : resolveSpec(plain)),
    (error) => {
      const flags = Object.entries(implied).map(([key, value]) =>
        value === true ? flagOf(key) : `${flagOf(key)} ${String(value)}`,
      );
      // The message may name a flag that the user never typed.
      if (
        !flags.some((it) => error.message.includes(it.split(' ')[0])) &&
        !(error.option! in implied)
      )
        throw error;
      throw new UsageError(
        `${error.message} (--like ${like} sets ${flags.join(' ')})`,
        error.option,
      );
    },
  );
}

/** The goal that is given or implied. Without one, the method is that of the flags and their defaults. */
export function goalOf(options: object): Goal | undefined {
  const { like, optimize, target, algorithm, simd } = parseOptions(KERNEL_OPTIONS, options);
  const isImplied = like ?? (targetOf({ target }).isOptimizedByDefault && !(algorithm && simd));
  return optimize ?? (isImplied ? 'speed' : undefined);
}

/** The spec, or nothing if the options are refused. */
export function tryResolveRequest(options: object): Spec | undefined {
  return catchRefusal(
    () => resolveRequest(options),
    () => undefined,
  );
}

/** The options with those that --like sets, and with no method chosen. */
export function withoutShorthands(options: KernelOptions): Record<string, unknown> {
  return pickOptions(SPEC_OPTIONS, { ...options, ...impliedBy(options) });
}

/** The options that --like sets and the user did not. */
export function impliedBy(options: KernelOptions): KernelOptions {
  const { like, inverse, quant, scaled, runtimeQuant, window, runtimeWindow, half } = options;
  if (like === undefined) return {};
  // The other options may be lists, which cannot be parsed yet.
  const deciding = { like, inverse, quant, scaled, runtimeQuant, window, runtimeWindow, half };
  const given = parseOptions(KERNEL_OPTIONS, deciding);
  const preset = Object.entries(presetOf(given.like!, given));
  return Object.fromEntries(
    preset.filter(([key, value]) => value && options[key as keyof KernelOptions] === undefined),
  );
}
