/** Which vector sizes the user's compiler and processor can run, and the flags that pick each. */
import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ASK_X86 } from '../../emit/c/dispatch-macros.js';
import { REGISTER_CHOICE } from '../../emit/c/macros.js';
import { X86_FEATURES } from '../../emit/rust/instructions.js';
import { compile, type Compiler } from './compiler.js';
import { inTemporaryFolder } from './runners.js';

export interface VectorSupport {
  /** What the compiler chooses with the user's flags. */
  readonly chosen: number;
  /** The widest that the processor has. */
  readonly widest: number;
  readonly isX86: boolean;
}

const PROBE = `#include <stdio.h>
${REGISTER_CHOICE.text}
#if (defined(__GNUC__) || defined(__clang__)) && (defined(__x86_64__) || defined(__i386__))
${ASK_X86}
#endif
int main(void) {
  int widest = 0, is_x86 = 0;
#ifdef DCTGEN_CPUID
  dctgen_ask_x86();
  widest = dctgen_x86_bytes;
  is_x86 = 1;
#elif defined(__GNUC__) || defined(__clang__)
  widest = 16;
#endif
  return printf("%d %d %d", DCTGEN_VECTOR_BYTES, widest, is_x86) < 0;
}
`;

const X86_FLAGS: Readonly<Record<number, readonly string[]>> = {
  16: ['-msse2'],
  32: ['-mavx2', '-mfma'],
  64: ['-mavx512f', '-mfma'],
};

/** rustc says which features a build has, and so also which this processor has. */
function rustSupport(compiler: Compiler): VectorSupport {
  const [own, native] = [[], ['-C', 'target-cpu=native']].map((flags) =>
    compile(compiler, [...flags, '--print', 'cfg']),
  );
  const widestIn = (cfg: string): number => {
    const has = (feature: string): boolean => cfg.includes(`target_feature="${feature}"`);
    return (
      [64, 32].find((bytes) => X86_FEATURES[bytes]!.every(has)) ??
      (['sse2', 'neon'].some(has) ? 16 : 0)
    );
  };
  return {
    chosen: widestIn(own),
    widest: widestIn(own + native),
    isX86: own.includes('target_arch="x86'),
  };
}

export function vectorSupport(compiler: Compiler): Promise<VectorSupport> {
  if (compiler.language === 'rust') return Promise.resolve(rustSupport(compiler));
  return inTemporaryFolder((folder) => {
    const [source, program] = [join(folder, 'probe.c'), join(folder, 'probe.exe')];
    writeFileSync(source, PROBE);
    compile(compiler, [source, '-o', program]);
    // If the probe cannot run, neither can the kernel, and that run says why.
    const { stdout } = spawnSync(program, { encoding: 'utf8' });
    const [chosen, widest = 0, isX86] = (stdout ?? '').split(' ').map(Number);
    return { chosen, widest: Math.max(chosen, widest), isX86: isX86 === 1 };
  });
}

/** The compiler, told to build this vector size, with the instructions that it needs. */
export function withVectorBytes(
  compiler: Compiler,
  support: VectorSupport,
  bytes: number,
): Compiler {
  const lacksThem = support.isX86 && bytes > support.chosen;
  if (compiler.language === 'rust') {
    const features = (lacksThem && X86_FEATURES[bytes]) || [];
    const flags = [...compiler.flags, ...features.map((it) => `-Ctarget-feature=+${it}`)];
    return { ...compiler, flags, environment: { DCTGEN_VECTOR_BYTES: String(bytes) } };
  }
  const instructions = lacksThem ? X86_FLAGS[bytes] : [];
  const define = ['-UDCTGEN_VECTOR_BYTES', `-DDCTGEN_VECTOR_BYTES=${bytes}`];
  return { ...compiler, flags: [...compiler.flags, ...instructions, ...define] };
}
