/** What the Python target supports. It wraps the C target in a package that pip builds. */
import { NATIVE } from '../../spec/platform.js';
import type { TargetRecord } from '../../spec/target-record.js';
import { PYTHON_KEYWORDS } from './names.js';
import { pathsIn } from './paths.js';

export const PYTHON: TargetRecord = {
  title: 'Python',
  aliases: ['py', 'numpy'],
  extensions: [],
  device: 'processor',
  platform: NATIVE,
  precisions: ['f32', 'f64'],
  hasBothFloats: true,
  simd: ['dispatch', '128'],
  fastestSimd: () => 'dispatch',
  isOptimizedByDefault: true,
  entries: ['one', 'batch', 'columns', 'stream'],
  // prettier-ignore
  rules: ({ precision, scaled, entries, runtimeWindow, runtimeTables }) => [
    [precision !== 'f32' && precision !== 'f64', 'precision',
      `a Python package computes in floats, and not in ${precision}; drop --precision and store integers with --in-type and --out-type, or use --target c`],
    [scaled, 'scaled',
      'in Python, scaling the result yourself takes longer than the kernel does; drop --scaled, and fold your own factors in with --weights'],
    [runtimeWindow, 'runtimeWindow',
      'a Python stream keeps its own window and overlap; use --window in place of --runtime-window, or --target c'],
    [runtimeTables, 'runtimeTables',
      "a Python package shares its tables among threads, and has no caller's memory; drop --runtime-tables"],
    [entries, 'entries',
      'a Python function picks its entry point by the layout of each array; drop --entries'],
  ],
  reservedNames: () =>
    String.raw`${PYTHON_KEYWORDS} int tuple scipy_backend Encoder SwitchingEncoder Decoder (dctgen|DCTGEN)(_\w*)?`,
  suffixes: /^_(?:inverse|stream|f32|f64)(?:_|$)/,
  pathsIn,
  emitter: () => import('./index.js'),
  runner: async () => ({
    ...(await import('../c/runner.js')),
    emitter: await import('../c/index.js'),
  }),
};
