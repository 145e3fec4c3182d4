/** dctgen.config.json, as people save it: with comments and trailing commas. */
import {
  getNodeValue,
  type Node,
  type ParseErrorCode,
  parseTree,
  printParseErrorCode,
  visit,
} from 'jsonc-parser';
import { FILE_KEYS } from '../spec/coefficients.js';
import { JOB_OPTIONS } from './job.js';
import { parseOptions } from '../spec/options.js';
import { lineAt, refuseAt } from '../spec/text.js';
import { catchRefusal, nearestWord, quote } from '../spec/usage-error.js';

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
  const fail = (offset: number, message: string): never => refuseAt(text, offset, message);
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
  /** Each value is parsed alone first, so that a fault is found even in a default that nothing uses. */
  const optionsIn = (node: Node, what: string): Map<string, Node> => {
    const found = members(node, what);
    for (const [key, value] of found) {
      const isFileName = FILE_KEYS.some((it) => it === key) && value.type === 'string';
      if (isFileName || (value.type === 'null' && Object.hasOwn(JOB_OPTIONS, key))) continue;
      catchRefusal(
        () => parseOptions(JOB_OPTIONS, { [key]: getNodeValue(value) as unknown }),
        ({ message }) => fail(value.parent!.offset, message),
      );
    }
    return found;
  };

  const top = members(parseJson(text), 'the config');
  for (const [key, { parent }] of top) {
    if (TOP_KEYS.includes(key)) continue;
    const remedy = Object.hasOwn(JOB_OPTIONS, key)
      ? 'move it into "defaults" or a kernel'
      : `the nearest known key is "${nearestWord(key, TOP_KEYS)}"`;
    fail(parent!.offset, `unknown key ${quote(key)}; ${remedy}`);
  }
  const list = top.get('kernels');
  const kernels = list?.type === 'array' ? list.children! : [];
  if (kernels.length === 0)
    fail(list?.offset ?? 0, 'there are no kernels; add "kernels": [{ "n": 8, "out": "dct.c" }]');
  const tooMany = `a config holds ${MOST_KERNELS} kernels at most; split it, and use --config`;
  if (kernels.length > MOST_KERNELS) fail(kernels[MOST_KERNELS].offset, tooMany);

  const defaults = top.has('defaults') ? optionsIn(top.get('defaults')!, '"defaults"') : [];
  return kernels.map((entry) => {
    // A null cancels a default.
    const merged = [...new Map([...defaults, ...optionsIn(entry, 'a kernel')])];
    const nodes = new Map(merged.filter(([, { type }]) => type !== 'null'));
    return {
      options: Object.fromEntries([...nodes].map(([key, node]) => [key, getNodeValue(node)])),
      lineOf: (option) => lineAt(text, (nodes.get(option ?? '') ?? entry).offset),
    };
  });
}

function parseJson(text: string): Node {
  const settings = { allowTrailingComma: true };
  let depth = 0;
  const enter = (offset: number): void => {
    if (++depth > DEEPEST)
      refuseAt(text, offset, 'this is nested far too deeply; is it the right file?');
  };
  const leave = (): void => void depth--;
  // Stopping at the first fault also keeps the parser from nesting as it tries to recover.
  const onError = (error: ParseErrorCode, offset: number, length: number): never => {
    const cause = printParseErrorCode(error)
      .replace(/(?<=.)[A-Z]/g, ' $&')
      .toLowerCase();
    const where = length > 0 ? `at ${quote(text.slice(offset, offset + length))}` : 'at the end';
    const remedy = 'mend the JSON, with keys and text in straight double quotes';
    return refuseAt(text, offset, `${cause} ${where}; ${remedy}`);
  };
  visit(
    text,
    { onArrayBegin: enter, onObjectBegin: enter, onArrayEnd: leave, onObjectEnd: leave, onError },
    settings,
  );
  return parseTree(text, [], settings)!;
}
