// Runs each entry point of a kernel named k on a painted stack, and sees how deep the paint is gone.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { compileCached } from './compile.js';
import { run } from './tools.js';

export function statedStack(code: string) {
  const [figures] = /(?<=Stack in KiB[^:]*: ).*/.exec(code);
  return Object.fromEntries(
    [...figures.matchAll(/(\w+) (\d+)/g)].map(([, name, kibibytes]) => [name, 1024 * +kibibytes]),
  );
}

export function measuredStack({ code, report }, [compiler, ...flags], cwd) {
  const [rows, columns = 1] = String(report.n).split('x').map(Number);
  const table = report.flags.includes('--runtime-quant') ? ', in' : '';
  const count = report.inputs > 4096 ? 1 : 40;
  const across = columns > 16 ? columns - 1 : 12 * columns - 1;
  const calls = {
    k_prepare: 'k_prepare(in, out)',
    k: `k(in, out${table})`,
    k_batch: `k_batch(in, out, ${count}${table})`,
    k_strided: `k_strided(in, ${columns}, out, ${columns}${table})`,
    k_image: `k_image(in, out, ${across}, ${2 * rows - 1}, ${across}${table})`,
  };
  const names = Object.keys(statedStack(code));
  const main = `#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <ucontext.h>
#include "k.h"
enum { SIZE = 1 << 24 };
static void *in, *out;
${names.map((name) => `static void call_${name}(void) { ${calls[name]}; }`).join('\n')}
static void measure(void (*call)(void)) {
  static ucontext_t here, there;
  static unsigned char stack[SIZE];
  memset(stack, 0xa5, SIZE);
  getcontext(&there);
  there.uc_stack.ss_sp = stack, there.uc_stack.ss_size = SIZE, there.uc_link = &here;
  makecontext(&there, call, 0);
  swapcontext(&here, &there);
  size_t clean = 0;
  while (stack[clean] == 0xa5) clean++;
  printf("%zu ", SIZE - clean);
}
int main(void) {
  in = calloc(1, 1 << 26), out = calloc(1, 1 << 26);
  ${names.map((name) => `measure(call_${name});`).join(' ')}
}`;
  writeFileSync(join(cwd, 'k.c'), code);
  writeFileSync(join(cwd, 'k.h'), code.match(/^void k\w*\(.*\);$/gm).join('\n'));
  writeFileSync(join(cwd, 'main.c'), `#include <stddef.h>\n#include <stdint.h>\n${main}`);
  // The dynamic linker saves every register on the stack as it binds memcpy.
  const build = { cwd, sources: ['k.c', 'k.h', 'main.c'], output: 'a.out' };
  compileCached(compiler, [...flags, 'k.c', 'main.c', '-Wl,-z,now'], build);
  const depths = run('./a.out', [], { cwd }).split(' ');
  return Object.fromEntries(names.map((name, i) => [name, Number(depths[i])]));
}
