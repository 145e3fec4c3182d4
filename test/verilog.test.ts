import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { hardInputs } from '../src/audit/integer-checks.js';
import { generate } from '../src/index.js';
import { runC } from './support/c.js';
import { fileOf, kernelOf } from './support/kernels.js';
import { randomValues, split } from './support/reference.js';
import { attempt, dctgen, has, run, scratch } from './support/tools.js';

const KERNELS = [
  { n: 2, scaled: true },
  { n: 8 },
  { n: 8, inverse: true, norm: 'ortho', inputBits: 16 },
  { n: 4, type: 'mdct', inverse: true, gain: 0.01, inputBits: 4 },
  { n: 8, type: 'dct4', algorithm: 'rotation' },
  { n: 16, type: 'dst2', algorithm: 'tangent', keep: '3..9', inputBits: 8 },
  { n: 4, gain: 64, inputBits: 2 },
  { n: 6, type: 'mdct', norm: 'ortho' },
  { n: 5, type: 'dct1', weights: [1, 0, -2, 0.3, 0] },
  { n: 5, type: 'dct3', weights: [1, 0, -2, 0.3, 1], keep: '2..2' },
  { n: '8x8', scaled: true, nested: true, inputBits: 8 },
  { n: '8x8', norm: 'ortho', inverse: true },
  { n: '4x4', type: 'dst4', nested: true, algorithm: 'tangent', inverse: true, keep: '2x3' },
  { n: '3x2', weights: [1, 0, -2, 0.3, -0.25, 4] },
];

const pack = (values, bits) =>
  values.reduceRight(
    (word, value) => (word << BigInt(bits)) | BigInt.asUintN(bits, BigInt(value)),
    0n,
  );

describe.each(KERNELS)('%j', async (options) => {
  const { code, report } = await generate({ ...options, name: 'dut', target: 'verilog' });
  const inFolder = () => {
    const cwd = scratch();
    writeFileSync(join(cwd, 'kernel.v'), code);
    return cwd;
  };

  test("the header's hardware is what the text holds", () => {
    const bits = [...code.matchAll(/^ +reg \[(\d+):0\]/gm)].reduce(
      (total, [, top]) => total + Number(top) + 1,
      0,
    );
    const { latency, adders, multipliers } = report.hardware;
    expect(code).toContain(
      `latency ${latency} clocks, ${adders} adders, ${multipliers} multipliers (a product by a power of two is wiring), ${bits} register bits`,
    );
    expect(code.match(/<= \$signed.* \* /g) ?? []).toHaveLength(multipliers);
    expect(code.match(/<= (- |.* [+-] )/g)).toHaveLength(adders);
  });

  test.skipIf(!has('verilator'))('passes verilator --lint-only -Wall', () => {
    expect(
      attempt('verilator', ['--lint-only', '-Wall', 'kernel.v'], { cwd: inFolder() }),
    ).toMatchObject({ status: 0, stderr: '' });
  });

  test.skipIf(!has('iverilog', 'gcc'))(
    'matches the C kernel, back to back and with gaps',
    async () => {
      const fixed = { ...options, precision: 'i32' };
      const inputs = hardInputs(kernelOf(fixed));
      const [[expected]] = runC(await fileOf([fixed], 'c'), [inputs.flat()], ['gcc']);
      const [inWidth, outWidth] = [...code.matchAll(/\[(\d+):0\] (?:in|out)_data/g)].map(
        ([, top]) => Number(top) + 1,
      );
      const gaps = randomValues(inputs.length).map((value, i) =>
        i > inputs.length / 2 && value > 0 ? Math.ceil(6 * value) : 0,
      );
      const clocks = inputs.flatMap((input, i) => [...new Array(gaps[i]).fill(undefined), input]);
      const stimulus = clocks.map((input) =>
        input
          ? `in_valid = 1; in_data = 'h${pack(input, inWidth / report.inputs).toString(16)}; tick;`
          : "in_valid = 0; in_data = 'hx; tick;",
      );
      const cwd = inFolder();
      writeFileSync(
        join(cwd, 'bench.v'),
        `module bench;
reg clk = 0, rst = 1, in_valid = 1; reg [${inWidth - 1}:0] in_data; wire out_valid; wire [${outWidth - 1}:0] out_data; integer clock = -1;
dut unit (clk, rst, in_valid, in_data, out_valid, out_data);
task tick; begin #1 clk = 1; #1 clk = 0; clock = clock + 1; if (out_valid !== 0) $display("%0d %0h", clock, out_data); end endtask
initial begin
tick; rst = 0;
${stimulus.join('\n').replace(/= 'h/g, `= ${inWidth}'h`)}
in_valid = 0; repeat (${report.hardware.latency + 2}) tick;
end
endmodule\n`,
      );
      run('iverilog', ['-g2005', 'bench.v', 'kernel.v', '-o', 'simulation'], { cwd });
      const due = clocks.flatMap((input, clock) =>
        input ? [clock + report.hardware.latency] : [],
      );
      const lines = split(expected, report.outputs).map(
        (output, i) => `${due[i]} ${pack(output, outWidth / report.outputs).toString(16)}\n`,
      );
      expect(run('vvp', ['simulation'], { cwd })).toBe(lines.join(''));
    },
  );
});

test.skipIf(!has('yosys'))('it synthesizes, with no latch, loop or warning', async () => {
  const cwd = scratch();
  writeFileSync(
    join(cwd, 'kernel.v'),
    (await generate({ n: 8, inputBits: 8, target: 'verilog' })).code,
  );
  const log = run(
    'yosys',
    ['-p', 'read_verilog kernel.v; synth -noabc -top dct2_8; check -assert; stat'],
    { cwd },
  );
  expect(log).toMatch(/\$_DFF_P_ +\d+/);
  expect(log).not.toMatch(/Warning|\$_DLATCH/);
});

test('the command says how many multipliers a block takes, nested or not', () => {
  const said = (more) =>
    dctgen(`--n 8x8 --norm ortho --input-bits 8 --target verilog${more}`).stderr;
  expect(['', ' --nested'].map((it) => /(\d+) multipliers/.exec(said(it))[1])).toEqual([
    '140',
    '94',
  ]);
});

test('the command and the header say why there are fewer multipliers than multiplications', () => {
  const { stdout, stderr } = dctgen('--n 8x8 --scaled --nested --input-bits 8 --target verilog');
  for (const text of [stdout, stderr]) {
    expect(text).toContain('108 multiplications');
    expect(text).toContain('54 multipliers (a product by a power of two is wiring)');
  }
});

test('wires are no wider than their values', async () => {
  const { code } = await generate({ n: 2, scaled: true, inputBits: 8, target: 'verilog' });
  expect(code.match(/reg \[\d+:0\] t/g)).toEqual(['reg [8:0] t', 'reg [8:0] t']);
});
