import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { describe, expect, test } from 'vitest';
import { audit, generate } from '../src/index.js';
import { countOperations } from '../src/ir/counts.js';
import { fileOf, kernelOf, load } from './support/kernels.js';
import { has, run, scratch } from './support/tools.js';

const counts = (options) => countOperations(kernelOf(options).program);
const pair = (options) => {
  const { mul, add, neg } = counts(options);
  return `${mul}/${add}${neg ? ` and ${neg} negations` : ''}`;
};

// Galois dct2, scaled, dct4, scaled; then the same four for tangent.
const TABLE = {
  4: '4/9 1/9 8/12 4/12 5/8 2/8 10/10 6/10',
  8: '12/29 5/29 20/36 12/36 15/26 8/26 24/30 16/30',
  16: '32/81 17/81 48/96 32/96 39/72 24/72 58/82 42/82',
  32: '80/209 49/209 112/240 80/240 97/186 66/186 132/206 100/206',
  64: '192/513 129/513 256/576 192/576 229/456 166/456 302/498 238/498',
  256: '1024/2817 769/2817 1280/3072 1024/3072 1203/2504 948/2504 1490/2674 1234/2674',
  1024: '5120/14337 4097/14337 6144/15360 5120/15360 5953/12744 4930/12744 7094/13426 6070/13426',
};

const rowOf = (n, types) =>
  ['galois', 'tangent']
    .flatMap((algorithm) =>
      types.flatMap((type) => [false, true].map((scaled) => pair({ n, algorithm, type, scaled }))),
    )
    .join(' ');

describe('counts', () => {
  test.each(Object.entries(TABLE))('n = %s has the known counts', (n, row) => {
    expect(rowOf(n, ['dct2', 'dct4'])).toBe(row);
  });

  test.each([8, 16, 64])('sines and transposes cost nothing more at n = %i', (n) => {
    for (const type of ['dct3', 'dst2', 'dst3']) expect(rowOf(n, [type, 'dst4'])).toBe(TABLE[n]);
  });

  test("the paper's results", () => {
    expect(counts({ n: 8, scaled: true }).mul).toBe(5);
    expect(counts({ n: 16, scaled: true }).mul).toBe(17);
    for (let log = 1; log <= 9; log++) {
      const n = 2 ** log;
      expect(pair({ n, type: 'dct4', scaled: true })).toBe(
        `${(n / 2) * log}/${((3 * n) / 2) * log}`,
      );
    }
    expect(pair({ n: 16, type: 'dct4', skew: '3/8', scaled: true })).toBe('32/96');
  });

  test("tangent reaches Shao and Johnson's totals, and the audit's references agree", () => {
    const reports = audit({ n: '16..512', algorithm: 'tangent', norm: 'ortho' });
    expect(reports.map(({ flops }) => flops)).toEqual([112, 284, 686, 1614, 3708, 8384]);
    const cited = (report, name) => report.references.find((it) => it.name === name).flops;
    for (const report of audit({
      n: '8..128',
      type: 'dct2,dct4,mdct',
      algorithm: 'galois,tangent',
      norm: 'ortho',
    })) {
      const scalesFirst = report.algorithm === 'galois' && report.type === 'dct2';
      expect(report.flops).toBe(
        report.algorithm === 'tangent'
          ? cited(report, 'record')
          : cited(report, 'paper') + Number(scalesFirst),
      );
    }
  });

  test('blocks', () => {
    expect(pair({ n: '8x8', scaled: true })).toBe('80/464');
    expect(pair({ n: '8x8', norm: 'ortho' })).toBe('144/464');
    expect(pair({ n: '32x32', keep: '8x8', scaled: true })).toBe('1640/6440');
    expect(pair({ n: '8x32', keep: '8x2' })).toBe(pair({ n: '32x8', keep: '2x8' }));
  });

  test('a gain and a quantiser join the scaling that is there', () => {
    const quant = Array.from({ length: 64 }, (_, i) => 3 + i);
    for (const inverse of [false, true]) {
      expect(pair({ n: '8x8', norm: 'ortho', quant, gain: 0.3, inverse })).toBe('144/464');
      expect(pair({ n: '8x8', quant, scaled: true, inverse })).toBe('80/464');
    }
  });

  test('with --fma a scaled kernel takes one instruction for each addition', () => {
    const instructions = (options) => {
      const { add, mul, fma } = counts({ scaled: true, fma: true, ...options });
      return add + mul + fma;
    };
    expect(instructions({ n: 16 })).toBe(81);
    expect(instructions({ n: 16, algorithm: 'tangent' })).toBe(72);
    expect(instructions({ n: 256, algorithm: 'tangent', type: 'dct4' })).toBe(2674);
    expect(instructions({ n: 64, inverse: true })).toBe(513);
  });
});

describe('the report is what the emitted code executes', () => {
  const KERNELS = [
    { n: 8, scaled: true },
    { n: 16, scaled: true },
    { n: 256, type: 'dct4', algorithm: 'tangent' },
    { n: 16, type: 'mdct', inverse: true },
    { n: '8x8' },
    { n: 128, algorithm: 'rotation', loops: true },
    { n: '64x4', loops: true, inverse: true },
    { n: '32x32', keep: '8x8', scaled: true },
    { n: '16x32', norm: 'ortho', inverse: true },
  ];

  /** Makes every operation on a value count itself. */
  function instrument(code) {
    const { SyntaxKind, factory } = ts;
    const isValue = (node) => ts.isIdentifier(node) && /^[xt]\d+$/.test(node.text);
    const kindOf = (node) => {
      if (ts.isPrefixUnaryExpression(node) && isValue(node.operand)) return 'neg';
      if (!ts.isBinaryExpression(node) || !(isValue(node.left) || isValue(node.right)))
        return undefined;
      return {
        [SyntaxKind.PlusToken]: 'add',
        [SyntaxKind.MinusToken]: 'add',
        [SyntaxKind.AsteriskToken]: 'mul',
      }[node.operatorToken.kind];
    };
    const transformer = (context) => {
      const visit = (node) => {
        const visited = ts.visitEachChild(node, visit, context);
        if (!kindOf(node)) return visited;
        return factory.createCallExpression(
          factory.createIdentifier('tally'),
          [],
          [factory.createStringLiteral(kindOf(node)), visited],
        );
      };
      return visit;
    };
    return ts.transpileModule(code, {
      compilerOptions: { target: 'es2022' },
      transformers: { before: [transformer] },
    }).outputText;
  }

  test.each(KERNELS)('TypeScript %j', async (options) => {
    const { code, report } = await generate({ ...options, name: 'k', target: 'ts' });
    const seen = { add: 0, mul: 0, neg: 0 };
    const tally = (kind, value) => (seen[kind]++, value);
    load(instrument(code), { tally }).k(
      new Float64Array(report.inputs),
      new Float64Array(report.outputs),
    );
    expect(report).toMatchObject(seen);
  });

  test.skipIf(!has('g++'))('C, with a number type that counts', async () => {
    const fused = [
      { n: 16, algorithm: 'tangent', fma: true },
      { n: '16x16', fma: true },
    ];
    const { code, kernels } = await fileOf(
      [...KERNELS, ...fused].map((it) => ({ ...it, simd: 'off' })),
      'c',
    );
    const cwd = scratch();
    writeFileSync(
      join(cwd, 'main.cpp'),
      `#include <stdio.h>
static int adds, muls, fmas, negs;
struct Number { bool isData = true; Number() {} Number(float) : isData(false) {} };
Number operator+(Number, Number) { adds++; return {}; }
Number operator-(Number, Number) { adds++; return {}; }
Number operator*(Number, Number) { muls++; return {}; }
Number operator-(Number a) { negs += a.isData; return a; }
#define DCTGEN_FMA_f32(a, b, c) (fmas++, Number())
#define float Number
${code}
int main() {
  static Number in[1024], out[1024];
${kernels.map((_, i) => `  adds = muls = fmas = negs = 0; k${i}(in, out); printf("%d %d %d %d\\n", adds, muls, fmas, negs);`).join('\n')}
}`,
    );
    run('g++', ['main.cpp', '-o', 'main'], { cwd });
    const expected = kernels.map(
      ({ report: { add, mul, fma, neg } }) => `${add} ${mul} ${fma} ${neg}\n`,
    );
    expect(run('./main', [], { cwd })).toBe(expected.join(''));
  });
});
