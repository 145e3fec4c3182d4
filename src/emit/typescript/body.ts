/** Prints a program as JavaScript statements over (input, inputOffset, output, outputOffset). */
import type { Factor } from '../../ir/factor.js';
import {
  type Counter,
  isLoop,
  type Port,
  type Program,
  sizeOf,
  type Statement,
  type Step,
} from '../../ir/program.js';
import { V8 } from '../../layout/machines.js';
import { type Cell, type Part, partition } from '../../passes/partition.js';
import type { Precision } from '../../spec/options.js';
import { block, linear, mentions } from '../../util/lines.js';
import { type Addresses, addressesOf, printCounter } from '../addresses.js';
import { printGraph } from '../statements.js';
import type { Tables } from '../tables.js';
import { syntaxOf } from './syntax.js';

export interface Context {
  readonly name: string;
  readonly precision: Precision;
  readonly tables: Tables;
  /** Whether to assert that an element exists, for noUncheckedIndexedAccess. */
  readonly isTyped: boolean;
}

/** A function that holds a loop, or part of a large graph. */
export interface Helper {
  readonly name: string;
  readonly parameters: readonly string[];
  readonly statements: readonly string[];
}

export interface Body {
  readonly statements: readonly string[];
  readonly helpers: readonly Helper[];
  /** The module-level arrays that it works in, and their lengths. */
  readonly buffers: ReadonlyMap<string, number>;
}

interface Scope extends Context {
  /** What helpers are named after. */
  readonly prefix: string;
  /** Those of the loops around a statement. */
  readonly counters: readonly Counter[];
  readonly helpers: Helper[];
  readonly buffers: Map<string, number>;
}

export function printBody({ body, scratch }: Program, context: Context): Body {
  const { name } = context;
  const helpers: Helper[] = [];
  const buffers = new Map(
    Object.entries(scratch).map(([it, shape]) => [`${name}_${it}`, sizeOf(shape)]),
  );
  const statements = body.flat().flatMap((statement, index, all) => {
    const prefix = all.length > 1 ? `${name}_pass${index + 1}` : name;
    return printStatement(statement, { ...context, prefix, counters: [], helpers, buffers });
  });
  return { statements, helpers, buffers };
}

function printStatement(statement: Statement, scope: Scope): string[] {
  if (!isLoop(statement)) return printStep(statement, scope);
  const { counter, count, body } = statement;
  const inner = count > 1 ? { ...scope, counters: [...scope.counters, counter] } : scope;
  const work = body.flat().flatMap((it, index, all) => {
    const prefix = all.length > 1 ? `${scope.prefix}_${index + 1}` : scope.prefix;
    return printStatement(it, { ...inner, prefix });
  });
  const loop =
    count === 1 && counter !== 'line'
      ? work
      : block(`for (let ${counter} = 0; ${counter} < ${count}; ${counter}++)`, work);
  if (counter !== 'problem') return loop;
  // V8 optimises a short function sooner, and each on its own.
  const parameters = ['input', 'inputOffset', 'output', 'outputOffset', 'line'].filter((it) =>
    mentions(loop, it),
  );
  scope.helpers.push({ name: scope.prefix, parameters, statements: loop });
  return [`${scope.prefix}(${parameters.join(', ')});`];
}

const isUsers = ({ buffer }: Port): boolean => buffer === 'input' || buffer === 'output';

function printStep({ graph, ...ports }: Step, scope: Scope): string[] {
  const { name, precision, tables, counters } = scope;
  const syntax = syntaxOf(precision);
  const exists = scope.isTyped ? '!' : '';
  const [from, to] = [addressesOf(ports.from, 'i', counters), addressesOf(ports.to, 'o', counters)];
  const rows = tables.rowsOf(graph);
  const declare = (port: Port, { bases }: Addresses): string[] =>
    bases.map(({ name, offset, moves }) => {
      const terms = moves.map((move) => [move.times, printCounter(move, tables, exists)] as const);
      const start = [Number(isUsers(port)), `${port.buffer}Offset`] as const;
      return `const ${name} = ${linear([start, ...terms], offset)};`;
    });
  const bases = [
    ...declare(ports.from, from),
    ...declare(ports.to, to),
    ...(rows ? [`const w = ${linear([[rows.length, 'problem']])};`] : []),
  ];

  // `| 0` spares V8 an overflow check on every index.
  const indexed = (array: string, base: string, offset: number): string =>
    `${array}[${offset === 0 ? base : `(${base} + ${offset}) | 0`}]`;
  const element = ({ isScratch, index }: Cell, port: Port, { places }: Addresses): string => {
    if (isScratch) return `${name}_scratch[${index}]`;
    const array = isUsers(port) ? port.buffer : `${name}_${port.buffer}`;
    return indexed(array, places[index].base.name, places[index].offset);
  };
  const table = (factor: Factor): string =>
    factor.problems === 1
      ? `${tables.nameOf(factor)}[line]`
      : indexed(rows!.name, factor.lines > 1 ? 'w + line' : 'w', rows!.offsetOf(factor)!);
  const print = ({ graph: part, reads, writes }: Part): string[] =>
    printGraph(part, syntax, {
      read: (index) => {
        const value = `${element(reads[index], ports.from, from)}${exists}`;
        const mayBeWide = isUsers(ports.from) && !reads[index].isScratch;
        return mayBeWide ? (syntax.narrow?.(value) ?? value) : value;
      },
      write: (index, value) => `${element(writes[index], ports.to, to)} = ${value};`,
      table: (factor) => `${table(factor)}${exists}`,
    });

  const isPlain = !rows && from.bases.length === 1 && to.bases.length === 1;
  const { parts, scratchSize } = partition(graph, isPlain ? V8.mostNodesInFunction : Infinity);
  if (parts.length === 1) return [...bases, ...print(parts[0])];
  const scratch = `${name}_scratch`;
  scope.buffers.set(scratch, Math.max(scratchSize, scope.buffers.get(scratch) ?? 0));
  const calls = parts.map((part, index) => {
    const reaches = (cells: readonly Cell[], port: Port, base: string): string[] => {
      if (cells.every(({ isScratch }) => isScratch)) return [];
      return isUsers(port) ? [port.buffer, base] : [base];
    };
    const hasTable = part.graph.nodes.some((node) => 'factor' in node && node.factor.isTable);
    const parameters = [
      ...reaches(part.reads, ports.from, 'i'),
      ...reaches(part.writes, ports.to, 'o'),
      ...(hasTable ? ['line'] : []),
    ];
    const helper = `${scope.prefix}_part${index + 1}`;
    scope.helpers.push({ name: helper, parameters, statements: print(part) });
    return `${helper}(${parameters.join(', ')});`;
  });
  return [...bases, ...calls];
}
