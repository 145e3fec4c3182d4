/** A kernel's code for each register size, and the conditions that choose among the sizes. */
import type { Kernel } from '../../kernel/kernel.js';
import { planFor, type Variant } from '../../layout/choose.js';
import { type Machine, VECTOR_MACHINES } from '../../layout/machines.js';
import { paragraphs } from '../../util/lines.js';

export interface Section extends Variant {
  /** Set where sections may be compiled side by side, to be picked from at run time. */
  readonly machine?: Machine;
  /** The identifier of a routine or entry point, such as "_batch". */
  readonly nameOf: (role: string) => string;
}

/** Widest first, and last the one without vectors. */
export function sectionsOf(kernel: Kernel): Section[] {
  const variants = [{ bytes: 0, stridesSingle: false }, ...planFor(kernel).variants];
  return variants.toReversed().map((variant) => {
    const machine = isDispatched(kernel)
      ? VECTOR_MACHINES.find((it) => it.bytes === variant.bytes)
      : undefined;
    const suffix = isDispatched(kernel) ? `_${machine?.name ?? 'plain'}` : '';
    return { ...variant, machine, nameOf: (role) => `${kernel.spec.name}${role}${suffix}` };
  });
}

export function isDispatched(kernel: Kernel): boolean {
  return kernel.spec.simd === 'dispatch' && planFor(kernel).variants.length > 0;
}

/** One #if, with a branch for each run of sections that print the same lines. */
export function branches(
  sections: readonly Section[],
  print: (section: Section) => string[],
): string[] {
  const all = sections.map((section) => ({ bytes: section.bytes, lines: print(section) }));
  const runs = all.filter(({ lines }, i) => lines.join('\n') !== all[i + 1]?.lines.join('\n'));
  if (runs.length === 1) return runs[0].lines;
  const printed = runs.flatMap(({ bytes, lines }, i) => {
    if (bytes === 0) return lines.length > 0 ? ['#else', ...lines] : [];
    return [`#${i === 0 ? 'if' : 'elif'} DCTGEN_VECTOR_BYTES >= ${bytes}`, ...lines];
  });
  return [...printed, '#endif'];
}

/** Each section whole, under an #if of its own. */
export function sideBySide(
  sections: readonly Section[],
  print: (section: Section) => string[],
): string[] {
  return paragraphs(
    sections.map((section) => {
      const orPicked = section.bytes > VECTOR_MACHINES[0].bytes ? ' || DCTGEN_DISPATCH' : '';
      return [
        `#if DCTGEN_VECTOR_BYTES == ${section.bytes}${orPicked}`,
        ...print(section),
        '#endif',
      ];
    }),
  );
}
