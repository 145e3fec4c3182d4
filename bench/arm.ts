/**
 * `npm run bench:arm [-- PATTERN]`: cycles on AArch64, as llvm-mca models the instructions that qemu ran.
 * The model has no caches and no missed branches.
 */
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { KernelOptions } from '../src/index.js';
import { type TableCell, markdownTable } from '../src/util/table.js';
import { debianFlags } from './debian.js';
import { FOLDER, writeKernel } from './native.js';

interface Row {
  readonly work: string;
  readonly options: KernelOptions;
  /** Transforms in one pass. */
  readonly count: number;
  readonly peer: keyof typeof PEERS;
}

const LLVM = process.env.LLVM_SUFFIX ?? '-19';
const PROCESSORS = ['neoverse-n1', 'neoverse-v2', 'cortex-a55'];
const COMPILERS = {
  gcc: ['aarch64-linux-gnu-gcc'],
  clang: [`clang${LLVM}`, '--target=aarch64-linux-gnu'],
};
const PEERS = {
  'libjpeg-turbo': ['-DJPEG', '-ljpeg'],
  FFmpeg: ['-DFFMPEG', '-lavutil', '-lpthread'],
  'scalar code': ['-fno-tree-vectorize', 'rival.c'],
};
/** Passes overlap in the model as they would in a loop. */
const PASSES = 3;

const JPEG = { n: '8x8', norm: 'ortho', level: 128, runtimeQuant: true } as const;
const ROWS: readonly Row[] = [
  {
    work: 'JPEG decode',
    options: { ...JPEG, inverse: true, inType: 'i16', outType: 'u8' },
    count: 16,
    peer: 'libjpeg-turbo',
  },
  {
    work: 'JPEG encode',
    options: { ...JPEG, inType: 'u8', outType: 'i16' },
    count: 16,
    peer: 'libjpeg-turbo',
  },
  { work: 'batch of 16', options: { n: 16 }, count: 64, peer: 'scalar code' },
  { work: '32x32', options: { n: '32x32' }, count: 1, peer: 'scalar code' },
  {
    work: 'half imdct, 1024',
    options: {
      n: 1024,
      type: 'mdct',
      inverse: true,
      half: true,
      algorithm: 'rotation',
      loops: true,
    },
    count: 1,
    peer: 'FFmpeg',
  },
];

function run(program: string, ...args: string[]): string {
  return execFileSync(program, args, { cwd: FOLDER, encoding: 'utf8', maxBuffer: 2 ** 28 });
}

/** The instructions that ran for the kernel, and for its peer. A branch stands as a nop. */
function tracesOf(program: string): string[][] {
  const listing = run(`llvm-objdump${LLVM}`, '-d', '--no-show-raw-insn', program);
  const instructions = new Map(
    [...listing.matchAll(/^ +([\da-f]+):\s+(.*?)(?: *\/\/.*)?$/gm)].map(([, address, text]) => [
      address,
      /^(?:b|bl|br|blr|ret|[ct]bn?z|b\.\w+)\b/.test(text) ? 'nop' : text.replace(/0x\w+ <.*/, '0'),
    ]),
  );
  const [, mark] = /^0*(\w+) <mark>:/m.exec(listing)!;
  run('qemu-aarch64', '-singlestep', '-d', 'exec,nochain', '-D', 'trace.log', program);
  const log = readFileSync(join(FOLDER, 'trace.log'), 'latin1');
  const addresses = [...log.matchAll(/\[\w+\/0*(\w+)\//g)].map(([, address]) => address);
  const marks = addresses.flatMap((it, i) => (it === mark ? i : []));
  return [0, 1].map((side) =>
    addresses.slice(marks[side], marks[side + 1]).map((it) => instructions.get(it)!),
  );
}

/** Its instructions, and its cycles on each processor, for one transform. */
function figuresOf(trace: readonly string[], count: number): number[] {
  writeFileSync(join(FOLDER, 'trace.s'), `${trace.join('\n')}\n`);
  const cycles = PROCESSORS.map((it) => {
    const views = ['-instruction-info=0', '-resource-pressure=0'];
    const report = run(
      `llvm-mca${LLVM}`,
      '-mtriple=aarch64',
      `-mcpu=${it}`,
      `-iterations=${PASSES}`,
      ...views,
      'trace.s',
    );
    return Number(/Total Cycles: +(\d+)/.exec(report)![1]) / PASSES;
  });
  return [trace.length, ...cycles].map((it) => Math.round(it / count));
}

async function linesOf({ work, options, count, peer }: Row): Promise<TableCell[][]> {
  await writeKernel('k', options);
  if (peer === 'scalar code') await writeKernel('rival', { ...options, simd: 'off' });
  const driver = join(import.meta.dirname, 'c/traced.c');
  const traces = Object.entries(COMPILERS).map(([name, [compiler, ...flags]]) => {
    run(compiler, ...flags, '-O2', '-c', 'k.c', '-o', `${name}.o`);
    const defines = [`-DINVERSE=${Number(!!options.inverse)}`, `-DCOUNT=${count}`];
    run(
      COMPILERS.gcc[0],
      '-O2',
      '-static',
      '-I.',
      ...debianFlags('arm64'),
      ...defines,
      driver,
      `${name}.o`,
      ...PEERS[peer],
      '-lm',
      '-o',
      name,
    );
    return tracesOf(`./${name}`);
  });
  return [
    ...Object.keys(COMPILERS).map((name, i) => [work, name, ...figuresOf(traces[i][0], count)]),
    [work, peer, ...figuresOf(traces[0][1], count)],
  ];
}

const lines: TableCell[][] = [];
for (const row of ROWS.filter(({ work }) => new RegExp(process.argv[2] ?? '').test(work)))
  lines.push(...(await linesOf(row)));
console.log(markdownTable([['Work', 'Code', 'Instructions', ...PROCESSORS], ...lines]).join('\n'));
console.log('\nCycles for one transform. They are modelled, and not measured.');
