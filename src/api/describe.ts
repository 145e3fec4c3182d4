/** The library's `explain` and `graph`. */
import {
  checkGraphSize,
  emitGraph,
  GRAPH_FORMATS,
  type GraphFormat,
} from '../emit/diagram/index.js';
import { EXPLAIN_FORMATS, type ExplainFormat, explainKernel } from '../explain/explain.js';
import { buildKernel } from '../forms/index.js';
import { resolveRequest } from '../request/resolve.js';
import type { KernelOptions } from '../request/options.js';
import { chosen, parseOptions } from '../spec/options.js';
import { type Spec } from '../spec/spec.js';
import { UsageError } from '../spec/usage-error.js';

export const EXPLAIN_OPTIONS = {
  format: chosen(EXPLAIN_FORMATS, ' with LaTeX (default: text)', { md: 'markdown' }),
};

export const GRAPH_OPTIONS = {
  format: chosen(GRAPH_FORMATS, " (default: --out's extension, or svg)", { gv: 'dot' }),
};

function specOfOneSize(options: KernelOptions): Spec {
  const spec = resolveRequest(options);
  if (!spec.family) return spec;
  throw new UsageError('each size of a family has a graph of its own; give one size for --n', 'n');
}

/** The paper's derivation of a kernel, computed for its size. */
export function explain(request: KernelOptions & { format?: ExplainFormat }): string {
  const { format, ...options } = request;
  const { format: checked = 'text' } = parseOptions(EXPLAIN_OPTIONS, { format });
  return explainKernel(buildKernel(specOfOneSize(options)), checked);
}

/** A kernel's signal-flow graph, as SVG, DOT or JSON text. */
export function graph({ format, ...options }: KernelOptions & { format?: GraphFormat }): string {
  const { format: checked = 'svg' } = parseOptions(GRAPH_OPTIONS, { format });
  const spec = specOfOneSize(options);
  checkGraphSize(spec, checked);
  return emitGraph(buildKernel(spec), checked);
}
