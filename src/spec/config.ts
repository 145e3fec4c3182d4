/** dctgen.config.json, as people save it: with comments and trailing commas. */
import {
  getNodeValue,
  type Node,
  type ParseErrorCode,
  parseTree,
  printParseErrorCode,
  visit,
} from 'jsonc-parser';
import { FILE_KEYS } from './coefficients.js';
import { JOB_OPTIONS } from './job.js';
import { parseOptions } from './options.js';
import { lineAt } from './text.js';
import { nearestWord, quote, UsageError } from './usage-error.js';

export const CONFIG_NAME = 'dctgen.config.json';
export const LARGEST_CONFIG_MEBIBYTES = 1;
export const MOST_KERNELS = 256;
/** A config nests three deep. The parser recurses, so absurd depths are refused. */
const DEEPEST = 64;

const TOP_KEYS = ['$schema', 'defaults', 'kernels'];

export interface ConfigEntry {
  /** The entry's own options over the defaults. */
  readonly options: Record<string, unknown>;
  /** The line that sets an option, or else the line that the entry starts on. */
  lineOf(option?: string): number;
}

/** Throws a UsageError that starts with the line at fault. */
export function parseConfig(text: string): ConfigEntry[] {
  const fail = (offset: number, message: string): never => {
    throw new UsageError(`line ${lineAt(text, offset)}: ${message}`);
  };
  const members = (node: Node, what: string): Map<string, Node> => {
    if (node.type !== 'object') fail(node.offset, `${what} must be an object; write it in { }`);
    const found = new Map<string, Node>();
    for (const [key, value] of node.children!.map(({ children }) => children!)) {
      const name = key.value as string;
      if (found.has(name)) fail(key.offset, `${quote(name)} is given twice; remove one`);
      found.set(name, value);
    }
    return found;
  };
  /** Each value is read alone first, so that a fault is found even in a default that nothing uses. */
  const optionsIn = (node: Node, what: string): Map<string, Node> => {
    const found = members(node, what);
    for (const [key, value] of found) {
      const isFileName = FILE_KEYS.some((it) => it === key) && value.type === 'string';
      if (isFileName || (value.type === 'null' && Object.hasOwn(JOB_OPTIONS, key))) continue;
      try {
        parseOptions(JOB_OPTIONS, { [key]: getNodeValue(value) as unknown });
      } catch (error) {
        if (!(error instanceof UsageError)) throw error;
        fail(value.parent!.offset, error.message);
      }
    }
    return found;
  };

  const top = members(parseJson(text, fail), 'the config');
  for (const [key, { parent }] of top) {
    if (TOP_KEYS.includes(key)) continue;
    const mend = Object.hasOwn(JOB_OPTIONS, key)
      ? 'move it into "defaults" or a kernel'
      : `the nearest known key is "${nearestWord(key, TOP_KEYS)}"`;
    fail(parent!.offset, `unknown key ${quote(key)}; ${mend}`);
  }
  const kernels = top.get('kernels');
  if (kernels?.type !== 'array' || kernels.children!.length === 0) {
    return fail(
      kernels?.offset ?? 0,
      'there are no kernels; add "kernels": [{ "n": 8, "out": "dct.c" }]',
    );
  }
  const extra = kernels.children!.at(MOST_KERNELS);
  if (extra)
    fail(
      extra.offset,
      `a config holds ${MOST_KERNELS} kernels at most; split it, and use --config`,
    );

  const defaults = top.has('defaults') ? optionsIn(top.get('defaults')!, '"defaults"') : [];
  return kernels.children!.map((entry) => {
    // A null takes a default away again.
    const merged = [...new Map([...defaults, ...optionsIn(entry, 'a kernel')])];
    const given = new Map(merged.filter(([, { type }]) => type !== 'null'));
    return {
      options: Object.fromEntries([...given].map(([key, node]) => [key, getNodeValue(node)])),
      lineOf: (option) => lineAt(text, (given.get(option ?? '') ?? entry).offset),
    };
  });
}

function parseJson(text: string, fail: (offset: number, message: string) => never): Node {
  const settings = { allowTrailingComma: true };
  let depth = 0;
  const enter = (offset: number): void => {
    if (++depth > DEEPEST) fail(offset, 'this is nested far too deeply; is it the right file?');
  };
  const leave = (): void => void depth--;
  // Stopping at the first fault also keeps the parser from nesting as it tries to recover.
  const onError = (error: ParseErrorCode, offset: number, length: number): never => {
    const cause = printParseErrorCode(error)
      .replace(/(?<=.)[A-Z]/g, ' $&')
      .toLowerCase();
    const where = length > 0 ? `at ${quote(text.slice(offset, offset + length))}` : 'at the end';
    const mend = 'mend the JSON, with keys and text in straight double quotes';
    return fail(offset, `${cause} ${where}; ${mend}`);
  };
  visit(
    text,
    { onArrayBegin: enter, onObjectBegin: enter, onArrayEnd: leave, onObjectEnd: leave, onError },
    settings,
  );
  return parseTree(text, [], settings)!;
}
