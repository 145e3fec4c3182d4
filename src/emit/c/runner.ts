/** How `verify --run` and `tune` build a kernel in C, and the program that they put around it. */
import { contextSizeOf, FILLER } from '../../audit/call.js';
import { slopesFor } from '../../audit/frames.js';
import type { Trial } from '../../audit/judge-stored.js';
import { exportedScale, type Kernel } from '../../kernel/kernel.js';
import { entryName } from '../../spec/entries.js';
import { workingType } from '../../spec/storage.js';
import { takesNextSize } from '../../spec/window.js';
import type { Runner, Toolchain } from '../backend.js';
import { ASK_X86 } from './dispatch-macros.js';
import { REGISTER_CHOICE } from './macros.js';
import { C_TYPES } from './syntax.js';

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

export const toolchain: Toolchain = {
  variables: ['CC', 'CFLAGS'],
  program: 'cc',
  suggested: 'gcc or clang',
  flags: { always: '', plain: '-O2', native: '-O2 -march=native' },
  argumentsFor: (pathOf) => ['k.c', 'driver.c'].map(pathOf),
  vectorSupport: async (compiler) => {
    const [chosen, widest = 0, isX86] = (await compiler.run('probe.c', PROBE))
      .split(' ')
      .map(Number);
    return { chosen, widest: Math.max(chosen, widest), isX86: isX86 === 1 };
  },
  forRegisters: (bytes, needsInstructions) => {
    const setting = `-DDCTGEN_VECTOR_BYTES=${bytes}`;
    return {
      flags: [...(needsInstructions ? X86_FLAGS[bytes] : []), '-UDCTGEN_VECTOR_BYTES', setting],
      setting,
    };
  },
};

export const sourcesOf: Runner['sourcesOf'] = ({ code, header }, kernel, trial) => ({
  'k.c': code,
  'k.h': header!,
  'driver.c': printDriver(kernel, trial),
});

function printDriver(kernel: Kernel, { calls, divisors }: Trial): string {
  const { spec } = kernel;
  const table = divisors ? ', table' : '';
  const args = {
    one: 'in + a[0], out + a[1]',
    batch: 'in + a[0], out + a[1], (size_t)a[2]',
    strided: 'in + a[0], a[2], out + a[1], a[3]',
    columns: 'in + a[0], a[2], out + a[1], a[3], (size_t)a[4]',
    image: 'in + a[0], out + a[1], (size_t)a[2], (size_t)a[3], a[4]',
    stream: 'in + a[0], out + a[1], state',
    frame: spec.inverse
      ? 'in + a[0], a[2], out + a[1], slopes, (size_t)a[3]'
      : 'in + a[0], out + a[1], a[2], slopes, (size_t)a[3], slopes + 1, (size_t)a[4]',
    to_float: 'in + a[0], decoded + a[1]',
  };
  const cases = calls.map(({ entry, size, isRefused }, i) => {
    const name = entryName(spec, entry);
    const sizes = `(size_t)a[2]${takesNextSize(spec) ? ', (size_t)a[3]' : ''}`;
    const all = [
      ...(spec.runtimeTables ? ['context'] : []),
      ...(spec.family ? [size ?? sizes] : []),
      args[entry],
    ];
    const call = `${name}(${all.join(', ')}${table})`;
    const status = entry === 'stream' ? 'a[4]' : isRefused ? -1 : 0;
    const use =
      spec.family || entry === 'frame' ? `{ if (${call} != ${status}) abort(); }` : `${call};`;
    return `  if (call == ${i}) EACH_USE ${use}`;
  });
  const hasState = calls.some(({ entry }) => entry === 'stream');
  // The context is given memory that is one byte off its alignment.
  const contextBytes = `(1 + k_context_size(${contextSizeOf(spec)}))`;
  const decoding = calls.findIndex(({ entry }) => entry === 'to_float');
  return `#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "k.h"

typedef ${C_TYPES[spec.inType]} in_value;
typedef ${C_TYPES[spec.outType]} out_value;
${divisors ? `static ${C_TYPES[workingType(spec)]} *table;\nstatic const uint16_t divisors[] = {${divisors.join(', ')}};` : ''}
${hasState ? 'static k_state *state;' : ''}
${spec.runtimeWindow ? `static const ${C_TYPES[workingType(spec)]} slopes[] = {${slopesFor(spec).join(', ')}};` : ''}
${spec.runtimeTables ? 'static k_context *context;' : ''}
static FILE *from, *to;

static double get(void) {
  double value;
  if (fread(&value, sizeof value, 1, from) != 1) abort();
  return value;
}

static void put(double value) {
  fwrite(&value, sizeof value, 1, to);
}

/* Each buffer lies between two guards. A stray store changes one, and a stray load meets a huge value. */
#if defined(__SANITIZE_ADDRESS__)
#define GUARD 0 /* The sanitizer's own are better. */
#elif defined(__has_feature)
#define GUARD (__has_feature(address_sanitizer) ? 0 : 1024)
#else
#define GUARD 1024
#endif
enum { GUARD_BYTE = 0x7f };

static void *guarded(size_t bytes) {
  char *block = (char *)malloc(bytes + 2 * GUARD);
  if (!block) abort();
  memset(block, GUARD_BYTE, bytes + 2 * GUARD);
  return memset(block + GUARD, 0, bytes);
}

static void release(void *buffer, size_t bytes, const char *name) {
  char *block = (char *)buffer - GUARD;
  for (size_t i = 0; i != GUARD; i++) {
    if (block[i] == GUARD_BYTE && block[GUARD + bytes + i] == GUARD_BYTE) continue;
    fprintf(stderr, "it wrote outside its %s\\n", name);
    exit(1);
  }
  free(block);
}

#define NEW(type, length) (type *)guarded((length) * sizeof(type))
#define RELEASE(buffer, length, name) release(buffer, (length) * sizeof *buffer, name)
#define EACH_USE for (; a < end; a += 5)
static void run(int call, const in_value *in, out_value *out, double *decoded, const ptrdiff_t *a, const ptrdiff_t *end) {
  (void)decoded;
${cases.join('\n')}
}

int main(int argc, char **argv) {
  if (argc < 3 || !(from = fopen(argv[1], "rb")) || !(to = fopen(argv[2], "wb"))) return 1;
  ${divisors ? `k_prepare(divisors, table = NEW(${C_TYPES[workingType(spec)]}, ${divisors.length}));` : ''}
  ${hasState ? 'state = NEW(k_state, 1);' : ''}
  ${spec.runtimeTables ? `char *memory = NEW(char, ${contextBytes});\n  if (k_context_size(1) || k_init(memory, 1) || !(context = k_init(memset(memory + 1, 0x7f, ${contextBytes} - 1), ${contextSizeOf(spec)}))) abort();` : ''}
  for (int call = 0; call < ${calls.length}; call++) {
    const size_t inputs = (size_t)get(), outputs = (size_t)get(), numbers = (size_t)get();
    const int is_in_place = (int)get(), is_timed = (int)get();
    in_value *in = NEW(in_value, inputs);
    out_value *out = NEW(out_value, outputs);
    double *decoded = NEW(double, outputs), best = 0;
    ptrdiff_t *args = NEW(ptrdiff_t, numbers);
    for (size_t i = 0; i < numbers; i++) args[i] = (ptrdiff_t)get();
    for (size_t i = 0; i < inputs; i++) in[i] = (in_value)get();
    for (size_t i = 0; i < outputs; i++) out[i] = is_in_place ? (out_value)in[i] : ${FILLER};
    run(call, is_in_place ? (const in_value *)out : in, out, decoded, args, args + numbers);
    for (size_t i = 0; i < outputs; i++) put(call == ${decoding} ? decoded[i] : (double)out[i]);
    /* The best of twenty samples, each long enough for the clock. */
    for (long passes = 1, samples = 0; is_timed && samples < 20;) {
      const clock_t start = clock();
      for (long pass = 0; pass < passes; pass++) run(call, in, out, decoded, args, args + numbers);
      const clock_t ticks = clock() - start;
      const double each = 1e9 * (double)ticks / CLOCKS_PER_SEC / (double)passes;
      if (ticks < CLOCKS_PER_SEC / 200) passes *= 2;
      else if (samples++ == 0 || each < best) best = each;
    }
    put(best);
    RELEASE(in, inputs, "input"), RELEASE(out, outputs, "output"), RELEASE(decoded, outputs, "output");
    RELEASE(args, numbers, "buffers");
  }
  ${divisors ? `RELEASE(table, ${divisors.length}, "table");` : ''}
  ${spec.runtimeTables ? `RELEASE(memory, ${contextBytes}, "context");` : ''}
  ${hasState ? 'RELEASE(state, 1, "state");' : ''}
  ${exportedScale(kernel) ? 'for (size_t i = 0; i < sizeof k_scale / sizeof *k_scale; i++) put(k_scale[i]);' : ''}
  return fclose(from) != 0 || ferror(to) || fclose(to) != 0;
}
`;
}
