/** `npm run bench:costs`: what scheduling buys, and how long generating and compiling take. */
import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { emit } from '../src/emit/c/index.js';
import { reorder } from '../src/ir/builder.js';
import { depths, type Graph } from '../src/ir/graph.js';
import { straightLine } from '../src/ir/program.js';
import { graphsOf } from '../src/ir/statements.js';
import { buildKernel, variantsOf } from '../src/forms/index.js';
import { resolveSpec, type Spec } from '../src/spec/spec.js';
import { range } from '../src/util/arrays.js';
import { type TableCell, markdownTable } from '../src/util/table.js';
import { compiler, FOLDER, measure } from './native.js';

function stageByStage(graph: Graph): Graph {
  const depth = depths(graph, () => 1);
  return reorder(
    graph,
    range(depth.length).sort((a, b) => depth[a] - depth[b]),
  );
}

/** Writes the graph as NAME.c, and counts the instructions that touch the stack. */
function stackAccesses(name: string, graph: Graph, spec: Spec): number {
  // A vector graph stands in for the scalar program, so the file needs no other.
  const kernel = {
    spec: { ...spec, name, simd: 'off', entries: ['one'] },
    form: { kind: 'unrolled', sweeps: [] },
    arithmetic: { kind: 'float' },
    program: straightLine(graph),
  } as const;
  writeFileSync(join(FOLDER, `${name}.c`), emit([{ kernel, accuracy: [] }], {}).code);
  return compiler(['-S', `${name}.c`, '-o', '-']).match(/\(%r[sb]p\)|\[sp/g)?.length ?? 0;
}

function scheduling(n: number, bytes?: number): TableCell[] {
  const spec = resolveSpec({ n, type: bytes ? 'dct4' : 'dct2' });
  const kernel = buildKernel(spec);
  const variant = variantsOf(kernel).find((it) => it.bytes === bytes);
  const [graph] = graphsOf(variant?.single?.program ?? kernel.program);
  const spills = [
    stackAccesses('unscheduled', stageByStage(graph), spec),
    stackAccesses('k', graph, spec),
  ];
  writeFileSync(join(FOLDER, 'k.h'), 'void k(const float *in, float *out);\n');
  const { ours, peer, ourError } = measure('unscheduled.c', ['unscheduled.c'], [1, n, 2, 1, 500]);
  if (!(ourError < 1e-6)) throw new Error('the two orders disagree');
  return [
    `${spec.type}, n = ${n}, ${bytes ? `${8 * bytes}-bit` : 'scalar'}`,
    ...spills,
    peer.toFixed(1),
    ours.toFixed(1),
  ];
}

function seconds(runs: number, work: () => void): string {
  const times = range(runs).map(() => {
    const start = performance.now();
    work();
    return (performance.now() - start) / 1000;
  });
  return Math.min(...times).toFixed(2);
}

function buildCost(flags: string): TableCell[] {
  const args = [join(import.meta.dirname, '../bin/dctgen.js'), ...flags.split(' ')];
  const generate = (): Buffer =>
    execFileSync(process.execPath, args, { maxBuffer: Infinity, stdio: 'pipe' });
  const generating = seconds(/--n \d{4}/.test(flags) && !flags.includes('--loops') ? 2 : 9, () =>
    writeFileSync(join(FOLDER, 'k.c'), generate()),
  );
  const compiling = flags.endsWith('target c')
    ? seconds(1, () => compiler(['-c', 'k.c']))
    : undefined;
  return [`\`${flags}\``, generating, compiling];
}

mkdirSync(FOLDER, { recursive: true });
const tables = [
  [
    ['Kernel', 'Stack accesses, by stage', 'Scheduled', 'ns, by stage', 'Scheduled'],
    scheduling(64),
    scheduling(128),
    scheduling(512, 32),
  ],
  [
    ['Flags', 'Generating, s', 'Compiling, s'],
    ...[
      '--n 16 --target c',
      '--n 64x64 --target c',
      '--n 1024 --target c',
      '--n 1024 --simd off --target c',
      '--n 1024 --type mdct --algorithm tangent --target c',
      '--n 1024 --target ts',
      '--n 1024 --target wgsl',
      ...['c', 'ts'].map((it) => `--n 1024 --algorithm rotation --loops --target ${it}`),
      '--n 65536 --algorithm rotation --target c',
      '--n 1024x1024 --algorithm rotation --target c',
    ].map(buildCost),
  ],
];
console.log(tables.map((rows) => markdownTable(rows).join('\n')).join('\n\n'));
