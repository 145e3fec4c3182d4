/** Verilog-2005: a fully pipelined module that takes and gives a whole vector or block on every clock. */
import {
  type Pipeline,
  pipelineOf,
  type ShiftedSignal,
  type Signal,
} from '../../integer/pipeline.js';
import { sizeOf } from '../../ir/program.js';
import { applying, groupBy, range, tabulate } from '../../util/arrays.js';
import { fileText, fill, indent, paragraphs } from '../../util/lines.js';
import type { EmittedFile } from '../backend.js';
import { type AuditedKernel, describeHardware, FILE_HEADER, kernelHeader } from '../header.js';

export function emit(audited: readonly AuditedKernel[]): EmittedFile {
  const lines = paragraphs([
    FILE_HEADER,
    ["// The file's name is yours to choose.", '/* verilator lint_off DECLFILENAME */'],
    ...audited.map(printModule),
  ]);
  return { code: fileText(lines) };
}

/** The bit range of one of several packed values. */
function field(index: number, width: number): string {
  return `[${(index + 1) * width - 1}:${index * width}]`;
}

function printModule(audited: AuditedKernel): string[] {
  const { spec, program, scale } = audited.kernel;
  const inputCount = sizeOf(program.input);
  const pipeline = pipelineOf(audited.kernel);
  const { outputs, outputWidth, cost } = pipeline;
  const { latency } = cost;
  const inputAt = (index: number): string => `in_data${field(index, spec.inputBits)}`;
  const wiring = new Wiring(pipeline);
  const inputs = pipeline.signals.flatMap((signal) => {
    if (signal.node.op === 'zero') return [`wire [0:0] ${wiring.nameAt(signal, 0)} = 1'b0;`];
    if (signal.node.op !== 'input') return [];
    const source = inputAt(signal.node.index);
    return [`wire ${field(0, signal.width)} ${wiring.nameAt(signal, 0)} = ${source};`];
  });
  const stages = printStages(pipeline, wiring);
  const assignments = outputs.map(
    (output, k) =>
      `assign out_data${field(k, outputWidth)} = ${wiring.bits(output, latency, outputWidth - 1, 0)};`,
  );
  const read = pipeline.signals.flatMap(({ node }) => (node.op === 'input' ? node.index : []));
  const ignored = range(inputCount).filter((index) => !read.includes(index));
  const unused = fill([...wiring.unusedBits(), ...ignored.map(inputAt)]);
  const shiftedValid = latency > 1 ? `{valid[${latency - 2}:0], in_valid}` : 'in_valid';
  const header = kernelHeader(audited, [
    `Hardware: ${describeHardware(cost)}.`,
    `Values are two's complement, the first in the lowest bits: ${spec.inputBits} bits in, ${outputWidth} bits out.`,
    ...(scale
      ? [`${spec.name}_scale:`, ...indent(fill(scale.table.map(({ double }) => String(double))))]
      : []),
  ]);
  const ports = [
    'input wire clk,',
    'input wire rst, // synchronous; clears only the valid flags',
    'input wire in_valid,',
    `input wire ${field(0, inputCount * spec.inputBits)} in_data,`,
    'output wire out_valid,',
    `output wire ${field(0, outputs.length * outputWidth)} out_data`,
  ];
  const body = paragraphs([
    [
      `reg ${field(0, latency)} valid;`,
      `always @(posedge clk) valid <= rst ? ${latency}'d0 : ${shiftedValid};`,
      `assign out_valid = valid[${latency - 1}];`,
    ],
    inputs,
    ...stages,
    assignments,
    unused.length > 0
      ? [
          `// High bits that cancel in the sums that read them${ignored.length > 0 ? ', and inputs that no output needs' : ''}.`,
          'wire unused = &{',
          ...indent(unused),
          "  1'b0};",
        ]
      : [],
  ]);
  return [...header, `module ${spec.name} (`, ...indent(ports), ');', ...indent(body), 'endmodule'];
}

function printStages({ signals }: Pipeline, wiring: Wiring): string[][] {
  const registers = signals.flatMap((signal) =>
    range(signal.delays + 1)
      .map((delay) => ({ signal, stage: signal.stage + delay }))
      .filter(({ stage }) => stage > 0),
  );
  const byStage = [...groupBy(registers, ({ stage }) => stage)].sort(([a], [b]) => a - b);
  return byStage.map(([stage, members]) => {
    const assign = (signal: Signal): string => {
      const held = { signal, shift: 0, isNegated: false };
      const value =
        stage === signal.stage
          ? operation(signal, wiring)
          : wiring.bits(held, stage - 1, signal.width - 1, 0);
      return `${wiring.nameAt(signal, stage)} <= ${value};`;
    };
    return [
      `// Stage ${stage}`,
      ...members.map(
        ({ signal }) => `reg ${field(0, signal.width)} ${wiring.nameAt(signal, stage)};`,
      ),
      'always @(posedge clk) begin',
      ...indent(members.map(({ signal }) => assign(signal))),
      'end',
    ];
  });
}

/** Operands are cut or extended to the result's width, in which two's complement is exact. */
function operation({ node, operands, stage, width }: Signal, wiring: Wiring): string {
  const bits = (operand: ShiftedSignal, high: number, low: number): string =>
    wiring.bits(operand, stage - 1, high, low);
  const [a] = operands;
  if (node.op === 'mul') {
    const constant = BigInt.asIntN(width, BigInt(node.factor.at(0).double));
    const literal = constant < 0n ? `-${width}'sd${-constant}` : `${width}'sd${constant}`;
    return `$signed(${bits(a, width - 1, 0)}) * ${literal}`;
  }
  if (node.op === 'round') {
    const half = node.bits - 1;
    // A fraction of one half or more rounds up, unless it is a tie and the result is already even.
    const rest = [bits(a, half + 1, half + 1), ...(half > 0 ? [bits(a, half - 1, 0)] : [])];
    const up = `${bits(a, half, half)} & |{${rest.join(', ')}}`;
    return `${bits(a, half + width, half + 1)} + ${width > 1 ? `{${width - 1}'d0, ${up}}` : `(${up})`}`;
  }
  return operands
    .toSorted((x, y) => Number(x.isNegated) - Number(y.isNegated))
    .map((operand) => `${operand.isNegated ? '-' : '+'} ${bits(operand, width - 1, 0)}`)
    .join(' ')
    .replace(/^\+ /, '');
}

/** Names signals, and remembers how many bits of each were read. */
class Wiring {
  private readonly names: Map<Signal, string>;
  private readonly reads = new Map<string, { width: number; highest: number }>();

  constructor({ signals }: Pipeline) {
    const nameOf = ({ node }: Signal, i: number): string =>
      node.op === 'input' ? `x${node.index}` : `t${i}`;
    this.names = new Map(signals.map((signal, i) => [signal, nameOf(signal, i)]));
  }

  nameAt(signal: Signal, stage: number): string {
    return `${this.names.get(signal)}${stage > signal.stage ? `_d${stage - signal.stage}` : ''}`;
  }

  /** Bits high..low of an operand, which has zeros below its shift and its sign above its width. */
  bits({ signal, shift }: ShiftedSignal, stage: number, high: number, low: number): string {
    const name = this.nameAt(signal, stage);
    const { width } = signal;
    const places = tabulate(high - low + 1, (i) => low + i - shift);
    const stored = places.filter((place) => place >= 0 && place < width);
    const [signs, zeros] = [places.filter((it) => it >= width), places.filter((it) => it < 0)];
    const earlier = this.reads.get(name)?.highest ?? -1;
    this.reads.set(name, { width, highest: Math.max(earlier, Math.min(high - shift, width - 1)) });

    const sign = `${name}[${width - 1}]`;
    const slice =
      stored.length === 1 ? `${name}[${stored[0]}]` : `${name}[${stored.at(-1)}:${stored[0]}]`;
    const pieces = applying([
      [signs.length, signs.length > 1 ? `{${signs.length}{${sign}}}` : sign],
      [stored.length, stored.length === width ? name : slice],
      [zeros.length, `${zeros.length}'d0`],
    ]);
    return pieces.length > 1 ? `{${pieces.join(', ')}}` : pieces[0];
  }

  unusedBits(): string[] {
    return [...this.reads]
      .filter(([, { width, highest }]) => highest < width - 1)
      .map(([name, { width, highest }]) => `${name}[${width - 1}:${highest + 1}]`);
  }
}
