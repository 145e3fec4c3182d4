/** Which vector sizes the user's compiler and processor can run, and the flags that pick each. */
import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ASK_X86 } from '../../emit/c/dispatch-macros.js';
import { REGISTER_CHOICE } from '../../emit/c/macros.js';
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

export function vectorSupport(compiler: Compiler): Promise<VectorSupport> {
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
  const instructions = support.isX86 && bytes > support.chosen ? X86_FLAGS[bytes] : [];
  const define = ['-UDCTGEN_VECTOR_BYTES', `-DDCTGEN_VECTOR_BYTES=${bytes}`];
  return { ...compiler, flags: [...compiler.flags, ...instructions, ...define] };
}
