/** Prints part of a step's graph, with the addresses of its values and constants. */
import type { Factor } from '../../ir/factor.js';
import type { Counter, Move, Port, Step } from '../../ir/program.js';
import type { Cell, Part } from '../../passes/partition.js';
import type { Spec } from '../../spec/spec.js';
import { type Conversion, conversionOf, STORED_BYTES } from '../../spec/storage.js';
import { coefficientCount } from '../../spec/traits.js';
import { remember, tabulate } from '../../util/arrays.js';
import { addressesOf, type Base } from '../addresses.js';
import { literalOf } from '../literals.js';
import type { Rows, Tables } from '../tables.js';
import { type Address, operandOf, printLoad, printStore } from './conversions.js';
import { type Access, printGraph } from './graph.js';
import { bytesOf, type Memory, valuesOf, type ValueType } from './memory.js';
import { add, constant, get } from './syntax.js';

export interface Context {
  readonly spec: Spec;
  readonly name: string;
  readonly type: ValueType;
  readonly memory: Memory;
  readonly tables: Tables;
}

export interface Scope extends Context {
  /** The addresses of the program's own buffers. */
  readonly buffers: Readonly<Record<string, number>>;
  /** Those of the loops around the statement. */
  readonly counters: readonly Counter[];
  readonly locals: Map<string, string>;
  readonly helpers: string[][];
}

interface Placed {
  readonly at: Address;
  readonly entry: Address;
  readonly conversion?: Conversion;
}

export function printPart(
  { graph, reads, writes }: Part,
  step: Step,
  rows: Rows | undefined,
  scratch: number,
  scope: Scope,
): string[] {
  const { spec, type, memory, tables, counters, locals } = scope;
  const [size, { width }] = [bytesOf(type), graph];
  const whole = width > 1 ? 'v128' : type;

  /** The address of a table that has just been named. */
  const addressOf = (name: string): number => {
    for (const table of tables.take()) {
      if ('indices' in table) memory.store(table.name, 'i32', table.indices);
      else memory.store(table.name, type, valuesOf(table.constants, type));
    }
    return memory.addressOf(name);
  };
  const pointers = new Map<string, string>();
  /** An address that changes with the counters, worked out once ahead of the graph. */
  const pointer = (start: string, moves: readonly Move[], bytes = size): string => {
    const active = moves.filter(({ counter, times }) => times !== 0 && counters.includes(counter));
    const sum = active.reduce((total, { counter, times, lookup }) => {
      const now = `(local.get $${counter})`;
      const index = lookup
        ? `(i32.load offset=${addressOf(tables.nameOfIndices(lookup))} (i32.shl ${now} (i32.const 2)))`
        : now;
      return `(i32.add ${total} (i32.mul ${index} (i32.const ${times * bytes})))`;
    }, start);
    return active.length === 0
      ? start
      : `(local.get ${remember(pointers, sum, () => `$p${pointers.size}`)})`;
  };

  /** For each place of a port: its address in its buffer, and that of its entry in the prepared table. */
  const placer = (port: Port): ((cell: Cell) => Placed) => {
    const { places } = addressesOf(port, '', counters);
    const own = scope.buffers[port.buffer] as number | undefined;
    const conversion = conversionOf(spec, port.buffer);
    const within = (local: string | undefined, bytes: number, { offset, moves }: Base): string => {
      const start = constant(offset * bytes);
      if (!local) return pointer(start, moves, bytes);
      return pointer(offset ? add(get(local), start) : get(local), moves, bytes);
    };
    const none = { offset: 0, pointer: '(i32.const 0)' };
    return ({ isScratch, index }) => {
      if (isScratch)
        return { at: { ...none, offset: scratch + index * size * width }, entry: none };
      const { base, offset } = places[index];
      const bytes = conversion ? STORED_BYTES[conversion.stored] : size;
      const local = own !== undefined ? undefined : port.buffer === 'input' ? 'in' : 'out';
      // A round of a batch holds several transforms, which share the table.
      const entry = conversion?.hasTable
        ? {
            offset: (offset % coefficientCount(spec)) * size,
            pointer: within('table', size, base),
          }
        : none;
      return {
        at: { offset: (own ?? 0) + offset * bytes, pointer: within(local, bytes, base) },
        entry,
        conversion,
      };
    };
  };
  const [source, target] = [placer(step.from), placer(step.to)];

  const factor = (it: Factor): string => {
    if (!it.isTable) {
      const value = it.at(0);
      if (width === 1) return `(${type}.const ${literalOf(value, type)})`;
      // V8 takes several instructions to build a vector constant, and one to load it.
      const lanes = valuesOf(
        tabulate(width, () => value),
        type,
      );
      return `(v128.load offset=${memory.store(`${type} ${literalOf(value, type)}`, type, lanes)} (i32.const 0))`;
    }
    const inRow = rows?.offsetOf(it);
    const address =
      inRow === undefined ? addressOf(tables.nameOf(it)) : addressOf(rows!.name) + inRow * size;
    const at = pointer('(i32.const 0)', [
      { counter: 'problem', times: inRow === undefined ? 0 : rows!.length },
      { counter: 'line', times: Number(it.lines > 1) },
    ]);
    const load = width > 1 && it.lines === 1 ? `v128.load${8 * size}_splat` : `${whole}.load`;
    return `(${load} offset=${address} ${at})`;
  };

  const access: Access = {
    read: (index) => {
      const { at, entry, conversion } = source(reads[index]);
      return conversion
        ? printLoad(spec, conversion, width, at, entry)
        : `(${whole}.load ${operandOf(at)})`;
    },
    write: (index, value) => {
      const { at, entry, conversion } = target(writes[index]);
      if (!conversion) return `(${whole}.store ${operandOf(at)} ${value})`;
      if (width > 1) locals.set('$spare', 'v128');
      return printStore(spec, conversion, width, at, entry, value);
    },
    factor,
  };
  const statements = printGraph(graph, type, access, locals);
  for (const name of pointers.values()) locals.set(name, 'i32');
  return [...[...pointers].map(([sum, name]) => `(local.set ${name} ${sum})`), ...statements];
}
