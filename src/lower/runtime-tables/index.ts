/** The pass for --runtime-tables. It moves a kernel's tables and large arrays into a context, which each entry point takes. */
import {
  atLeast,
  call,
  cast,
  less,
  number,
  parameter,
  rootOf,
  set,
  typeOf,
  when,
} from '../../code/build.js';
import { TreeRewriter } from '../../code/rewriter.js';
import { bytesOf } from '../../code/stack.js';
import { fieldAt, loadField } from '../../code/structs.js';
import type {
  Address,
  Allocation,
  Buffer,
  Field,
  Module,
  Routine,
  Statement,
} from '../../code/tree.js';
import { allStatements, freeNames, reachedFrom, tablesIn } from '../../code/walk.js';
import { allSizesOf } from '../../spec/family.js';
import { workingType } from '../../spec/storage.js';
import { groupBy, largest, remember } from '../../util/arrays.js';
import { type Context, upToSize } from '../context.js';
import { NEXT, OWN } from '../ends.js';
import { checkFill, fillBodyOf, tableLengthUpTo } from './fill.js';

/** An array of more bytes than this moves from the stack into the context. */
const LARGEST_ON_STACK = 256;

/** One of the context's arrays. */
interface Region {
  readonly field: Field;
  readonly lengths: readonly number[];
  /** The parameters that refer to the array: `writable` in the fill routine, and `readable` in all others. */
  readonly writable: Buffer;
  readonly readable: Buffer;
}

const isMoved = (it: Statement): it is Allocation =>
  it.op === 'allocate' &&
  it.buffer.type.lanes === 1 &&
  it.buffer.length * bytesOf(it.buffer.type) > LARGEST_ON_STACK;

export function withRuntimeTables(
  { spec, platform }: Context,
  modules: readonly Module[],
): Module[] {
  const sizes = allSizesOf(spec);
  const routines = reachedFrom(modules.flatMap(({ entries }) => entries));
  const tables = tablesIn(routines).filter(({ recipe }) => recipe);
  checkFill(spec, tables);

  const largestN: Field = {
    name: 'largest_n',
    element: 'size',
    doc: 'The largest size that the context serves.',
  };
  const fields = [largestN];
  const struct = { name: `${spec.name}_context`, fields, ownsArrays: true };
  const context = { ...parameter('context', typeOf(workingType(spec)), false, false), struct };
  const limit = loadField(context, 0, largestN);
  const fillBody = fillBodyOf(spec, tables, cast('int', limit));

  const regions = new Map<string, Region>();
  const keyOf = (it: Buffer): string => `${it.op} ${it.name} ${it.type.element}`;
  const addRegion = (
    buffer: Buffer,
    name: string,
    doc: string,
    lengthUpTo: (n: number) => number,
  ): void => {
    const { type } = buffer;
    const own = fields.some((it) => it.name === name) ? `${name}_${type.element}` : name;
    // A table's parameter ends in _table, as its short name may clash with a variable such as an index of twiddles.
    const local = buffer.op === 'table' ? own.replace(/(_table)?$/, '_table') : own;
    const lengths = sizes.map(lengthUpTo);
    fields.push({ name: own, element: type.element, length: lengths.at(-1), doc });
    const [writable, readable] = [false, buffer.op === 'table'].map((it) =>
      parameter(local, type, it, false),
    );
    regions.set(keyOf(buffer), { field: fields.at(-1)!, lengths, writable, readable });
  };
  for (const it of tables)
    addRegion(it, it.name.slice(spec.name.length + 1), 'Tables.', (n) => tableLengthUpTo(it, n));
  const arrays = allStatements([...routines.flatMap(({ body }) => body), ...fillBody]).filter(
    isMoved,
  );
  for (const alike of groupBy(arrays, ({ buffer }) => keyOf(buffer)).values()) {
    const [{ buffer }] = alike;
    addRegion(buffer, buffer.name, 'Scratch.', (n) =>
      largest(alike.map((it) => upToSize(it, n).buffer.length)),
    );
  }

  const mover = new RegionMover([...regions.values()], (it) => regions.get(keyOf(it)));
  const takingContext = (routine: Routine, access: 'readable' | 'writable'): Routine => {
    const { body, used } = mover.bodyOf(routine, access);
    const pointers = used.map((it): Statement => ({
      op: 'point',
      buffer: it[access],
      at: fieldAt(context, 0, it.field),
    }));
    return {
      ...routine,
      parameters: [context, ...routine.parameters],
      body: [...pointers, ...body],
    };
  };
  const asEntry = (given: Routine): Routine => {
    const contract = given.contract!;
    if (contract.role === 'prepare') return given;
    const entry = takingContext(given, 'readable');
    if (!spec.family) return entry;
    const sizeParameters = [OWN, NEXT]
      .map(({ size }) => size)
      .filter((it) => given.parameters.includes(it));
    const conditions = sizeParameters.map((it) => ({
      holds: atLeast(limit, it),
      message: `${it.name} must be at most the largest size of the context`,
    }));
    // A size that is too large is set to 0, which no family has, so that the search for a plan refuses it.
    const refusing = platform.refusal
      ? []
      : sizeParameters.map((it) => when(less(limit, it), set(it, number(0))));
    return {
      ...entry,
      body: [...refusing, ...entry.body],
      contract: {
        ...contract,
        doc: [...contract.doc, 'A size over the largest of the context is refused likewise.'],
        conditions: [...conditions, ...(contract.conditions ?? [])],
      },
    };
  };
  const fill = takingContext(
    { name: `${spec.name}_fill`, parameters: [], body: fillBody },
    'writable',
  );
  const layouts = sizes.map((n, i) => ({
    n,
    lengths: [...regions.values()].map(({ lengths }) => lengths[i]),
  }));
  return modules.map((it) => ({
    ...it,
    entries: it.entries.map(asEntry),
    context: { struct, arrays: [...regions.values()].map(({ field }) => field), layouts, fill },
  }));
}

/** Rewrites routines so that each takes the regions that it uses as its last parameters. */
class RegionMover {
  private readonly moved = new Map<Routine, { routine: Routine; used: Region[] }>();

  constructor(
    private readonly regions: readonly Region[],
    readonly regionOf: (buffer: Buffer) => Region | undefined,
  ) {}

  bodyOf(
    { body }: Routine,
    access: 'readable' | 'writable',
  ): { body: Statement[]; used: Region[] } {
    const moved = new RegionRewriter(this, access).statements(body);
    return {
      body: moved,
      used: this.regions.filter((it) => freeNames(moved).includes(it[access])),
    };
  }

  routine(given: Routine): { routine: Routine; used: Region[] } {
    return remember(this.moved, given, () => {
      const { body, used } = this.bodyOf(given, 'readable');
      const parameters = [...given.parameters, ...used.map(({ readable }) => readable)];
      const template = given.width?.template;
      const width = given.width && {
        ...given.width,
        template: template && (() => this.routine(template()).routine),
      };
      // One entry point may call another, and then needs a private copy of it.
      const name = given.contract ? `${given.name}_${given.contract.role}` : given.name;
      return { routine: { ...given, name, parameters, body, width, contract: undefined }, used };
    });
  }
}

class RegionRewriter extends TreeRewriter {
  private readonly pointers = new Map<Buffer, Buffer>();

  constructor(
    private readonly mover: RegionMover,
    private readonly access: 'readable' | 'writable',
  ) {
    super();
  }

  protected override statement(given: Statement): void {
    if (given.op === 'allocate' && this.mover.regionOf(given.buffer)) return;
    const it = this.withParts(given);
    if (it.op === 'point') {
      const buffer = { ...it.buffer, root: rootOf(it.at.buffer) };
      this.pointers.set(it.buffer, buffer);
      return this.add({ ...it, buffer });
    }
    if (it.op !== 'call') return this.add(it);
    const { routine, used } = this.mover.routine(it.callee);
    this.add(call(routine, ...it.args, ...used.map((region) => region[this.access])));
  }

  protected override address(given: Address): Address {
    const it = super.address(given);
    return {
      ...it,
      buffer:
        this.mover.regionOf(it.buffer)?.[this.access] ?? this.pointers.get(it.buffer) ?? it.buffer,
    };
  }
}
