import {
  checkGraphSize,
  emitGraph,
  GRAPH_FORMATS,
  type GraphFormat,
} from '../emit/diagram/index.js';
import { EXPLAIN_FORMATS, type ExplainFormat, explainKernel } from '../explain/explain.js';
import { buildKernel } from '../layout/build-kernel.js';
import { chosen, type KernelOptions, parseOptions } from '../spec/options.js';
import { resolveSpec } from '../spec/spec.js';

export const EXPLAIN_OPTIONS = {
  format: chosen(EXPLAIN_FORMATS, ' with LaTeX (default: text)', { md: 'markdown' }),
};

export const GRAPH_OPTIONS = {
  format: chosen(GRAPH_FORMATS, " (default: --out's extension, or svg)", { gv: 'dot' }),
};

/** The paper's derivation of a kernel, computed for its size. */
export function explain({
  format,
  ...options
}: KernelOptions & { format?: ExplainFormat }): string {
  const { format: checked = 'text' } = parseOptions(EXPLAIN_OPTIONS, { format });
  return explainKernel(buildKernel(resolveSpec(options)), checked);
}

/** A kernel's signal-flow graph, as SVG, DOT or JSON text. */
export function graph({ format, ...options }: KernelOptions & { format?: GraphFormat }): string {
  const { format: checked = 'svg' } = parseOptions(GRAPH_OPTIONS, { format });
  const spec = resolveSpec(options);
  checkGraphSize(spec, checked);
  return emitGraph(buildKernel(spec), checked);
}
