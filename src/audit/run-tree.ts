/** Interprets the tree that a target prints, so that addresses and conversions are checked without a compiler. */
import { Interpreter, type Pointer } from '../code/interpret.js';
import { flatLength, stateIn } from '../code/structs.js';
import type { Module } from '../code/tree.js';
import { distinctVariants, lowerKernel, nativeModules } from '../forms/index.js';
import type { Kernel } from '../kernel/kernel.js';
import { lengthsOf } from '../kernel/kernel.js';
import { awkwardSizesOf, isChirp } from '../spec/chirp.js';
import { entryName, hasColumns } from '../spec/entries.js';
import { type Spec } from '../spec/spec.js';
import { platformsOf } from '../spec/targets.js';
import { largest } from '../util/arrays.js';
import type { Call } from './call.js';
import { contextSizeOf, FILLER } from './call.js';
import type { Check } from './check.js';
import { slopesFor } from './frames.js';
import { hardInputs } from './integer-checks.js';
import { type Outcome, verdictsOn } from './judge-calls.js';
import { type Trial, trialOf } from './judge-stored.js';

/** A larger kernel gets just enough transforms for a round and a remainder. */
const MOST_VALUES_TRIED_FULLY = 64;

/** A platform that is not native prints only its widest module. */
function printedModules(kernel: Kernel): Module[] {
  const sizes = [0, ...distinctVariants(kernel).map(({ bytes }) => bytes)];
  return platformsOf(kernel.spec).flatMap((platform) =>
    platform.isNative
      ? nativeModules(kernel).filter(({ bytes }) => sizes.includes(bytes))
      : lowerKernel(kernel, platform).slice(-1),
  );
}

export function checkTrees(
  kernel: Kernel,
  modules = printedModules(kernel),
  announce?: (step: string) => void,
): Check[] {
  if (modules.length === 0) return [];
  const hasPrimeRounds =
    kernel.spec.compact && awkwardSizesOf(kernel.spec).length > 0 && !isChirp(kernel.spec);
  const rounds = distinctVariants(kernel).map(({ round, bytes }) =>
    hasColumns(kernel.spec)
      ? 6 + bytes / 4
      : hasPrimeRounds
        ? bytes / 4
        : (round?.parts[0].program.input.rows ?? 0),
  );
  const isSmall = Math.max(...lengthsOf(kernel)) <= MOST_VALUES_TRIED_FULLY;
  let trial: Trial | undefined;
  const faultsOf = (module: Module): string[] => {
    try {
      trial ??= trialOf(
        kernel,
        hardInputs(kernel).slice(isSmall ? -35 : -2 - largest([0, ...rounds])),
      );
      const verdicts = [...verdictsOn(kernel, trial, interpret(kernel.spec, module, trial))];
      return verdicts.flatMap(([role, { ok, detail }]) =>
        ok ? [] : `${entryName(kernel.spec, role)}: ${detail}`,
      );
    } catch (error) {
      // The interpreter throws a RangeError for a stray access or an overflow.
      if (error instanceof RangeError) return [error.message];
      throw error;
    }
  };
  return modules.map((module) => {
    const form = module.bytes > 0 ? `${module.bytes}-byte code` : 'scalar code';
    announce?.(`interpreting the ${form}`);
    const faults = faultsOf(module);
    return {
      form,
      method: 'test',
      ok: faults.length === 0,
      wrongOutputs: [],
      detail: faults.join('; ') || 'each function was simulated, without a compiler',
    };
  });
}

function interpret(
  spec: Spec,
  { entries, scale, isGuarded, context }: Module,
  { calls, divisors = [] }: Trial,
): Outcome {
  const interpreter = new Interpreter();
  const pointerTo = (values: Float64Array): Pointer => ({ values, start: 0 });
  // No kernel has both a prepared table and a state, so one buffer serves as either.
  const state = stateIn(entries);
  const table = pointerTo(
    new Float64Array(state ? flatLength(state.struct.fields) : divisors.length),
  );
  const prepare = entries.find(({ contract }) => contract!.role === 'prepare');
  if (prepare) interpreter.run(prepare, [pointerTo(Float64Array.from(divisors)), table]);

  const held = context
    ? [pointerTo(new Float64Array(flatLength(context.struct.fields)).fill(NaN))]
    : [];
  if (context) {
    held[0].values[0] = contextSizeOf(spec);
    interpreter.run(context.fill, held);
  }
  const slopes = Float64Array.from(slopesFor(spec));

  const outputOf = (call: Call): Float64Array => {
    const { entry, input, outputs, isInPlace, invocations: uses, size, isRefused } = call;
    const routine = entries.find(({ contract }) => contract!.role === entry)!;
    const output = isInPlace ? input.slice() : new Float64Array(outputs).fill(FILLER);
    // Guards refuse a size before the tree is reached.
    if (isRefused && isGuarded) return output;
    for (const [from, to, ...rest] of uses) {
      const status = entry === 'stream' ? rest[2] : isRefused ? -1 : 0;
      const [numbers, pointers] = [
        [...(size ? [size] : []), ...rest],
        [
          ...held,
          { values: isInPlace ? output : input, start: from },
          { values: output, start: to },
          ...(entry === 'frame' ? [0, 1].map((start) => ({ values: slopes, start })) : [table]),
        ],
      ];
      // With guards, a frame's signal is given whole, and an index follows it.
      const index = routine.parameters
        .filter(({ op }) => op === 'variable')
        .findIndex(({ name }) => name === 'start');
      if (index >= 0) {
        const signal = pointers[held.length + Number(spec.inverse)];
        numbers.splice(index, 0, signal.start);
        signal.start = 0;
      }
      const starts = pointers.map(({ start }) => start);
      const buffers = routine.parameters.filter(({ op }) => op !== 'variable');
      interpreter.run(
        routine,
        routine.parameters.map(({ op }) => (op === 'variable' ? numbers : pointers).shift()!),
      );
      if (routine.result && interpreter.evaluate(routine.result) !== status)
        throw new RangeError(`${routine.name} returns the wrong number`);
      // A target without pointers finds a picture's first row from `origin`, so that is checked too.
      for (const { buffer, origin } of routine.contract!.needs) {
        if (origin && interpreter.evaluate(origin) !== starts[buffers.indexOf(buffer)])
          throw new RangeError(`${routine.name} looks for its first row in the wrong place`);
      }
    }
    return output;
  };
  return {
    buffers: calls.map(outputOf),
    table: scale && Array.from(interpreter.pointerOf(scale).values),
  };
}
