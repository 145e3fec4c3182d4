/** `dctgen graph`. */
import { graph, GRAPH_OPTIONS } from '../api/describe.js';
import type { GraphFormat } from '../emit/diagram/index.js';
import { KERNEL_GROUPS } from '../request/options.js';
import { valued } from '../spec/options.js';
import { quote, UsageError } from '../spec/usage-error.js';
import { readText } from '../spec/values.js';
import type { CommandDefinition } from './command.js';
import { type Flags, kernelOptionsFrom, readFlags, withoutDashOut } from './flags.js';
import { deliver, prepareToWrite, WRITE_OPTIONS } from './outputs.js';

const OPTIONS = {
  out: valued('file', readText, 'write here, not to stdout (-)'),
  ...GRAPH_OPTIONS,
  ...WRITE_OPTIONS,
};

export const GRAPH: CommandDefinition = {
  summary: 'draw the signal-flow graph',
  description: 'Draws the signal-flow graph as SVG, or writes it as DOT or JSON.',
  flags: { ...KERNEL_GROUPS, Output: OPTIONS },
  examples: ['dctgen graph --n 8 --out dct8.svg', 'dctgen graph --n 16 --scaled --format dot'],
  run: runGraph,
};

function runGraph(flags: Flags): void {
  const { out, format } = readFlags(OPTIONS, withoutDashOut(flags));
  const check = prepareToWrite(out ? [out] : [], flags);
  const options = kernelOptionsFrom(flags);
  const text = graph({ ...options, format: out ? formatFor(out, format) : format });
  if (out) deliver([{ path: out, content: text }], check);
  else process.stdout.write(text);
}

function formatFor(out: string, named: GraphFormat | undefined): GraphFormat {
  const extension = /\.(svg|dot|gv|json)$/i.exec(out)?.[1];
  const implied = extension ? GRAPH_OPTIONS.format.read(extension) : undefined;
  if (named && implied && named !== implied) {
    throw new UsageError(`--format ${named} contradicts --out ${quote(out)}; change one of them`);
  }
  const format = named ?? implied;
  if (format) return format;
  throw new UsageError(`the extension of ${quote(out)} names no format; use .svg, .dot or .json`);
}
