import { sizeOf } from '../../ir/program.js';
import type { Kernel } from '../../kernel/kernel.js';
import { ARRAY_TYPES } from './syntax.js';

/** The JavaScript twin of the C driver, for a kernel named `k` in k.mjs. */
export function printScriptDriver({ spec, program }: Kernel): string {
  const [inputs, outputs] = [sizeOf(program.input), sizeOf(program.output)];
  const array = ARRAY_TYPES[spec.precision];
  return `import { appendFileSync, readFileSync } from 'node:fs';
import * as module from './k.mjs';

const { k, k_batch, k_scale, k_to_float } = module;
const [count, from, to, isTimed] = process.argv.slice(2);
const input = new ${array}(new Uint8Array(readFileSync(from)).buffer);
const output = new ${array}(count * ${outputs});
const report = (name, values) => {
  console.log(name, values.length);
  appendFileSync(to, Float64Array.from(values));
};
const entries = {
  k: (from, to) => {
    for (let i = 0; i < count; i++) k(from, to, i * ${inputs}, i * ${outputs});
  },
  k_batch: (from, to) => k_batch(from, to),
};
for (const [name, run] of Object.entries(entries)) {
  run(input, output.fill(2 ** 30));
  report(name, output);
  if (input.length !== output.length) continue;
  output.set(input);
  run(output, output);
  report(name, output);
}
if (k_scale) report('k_scale', k_scale);
if (k_to_float) {
  const decoded = new Float64Array(input.length);
  for (let i = 0; i < count; i++) k_to_float(output, decoded, i * ${outputs}, i * ${inputs});
  report('k_to_float', decoded);
}
// The best sample comes after V8 has optimised, which takes longer for a larger kernel.
const nanoseconds = (run) => {
  let best = Infinity;
  for (const end = performance.now() + ${Math.min(4000, 500 + 2 * inputs)}; performance.now() < end; ) {
    const start = performance.now();
    for (let pass = 0; pass < 10; pass++) run(input, output);
    best = Math.min(best, ((performance.now() - start) * 1e5) / count);
  }
  return best;
};
if (isTimed) report('times', Object.values(entries).map(nanoseconds));
`;
}
