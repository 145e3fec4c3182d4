/**
 * Scalar code, rewritten so that each value is a vector with a column in each lane. The caller's values
 * lie a stride apart, and the code's own arrays hold vectors.
 */
import { apply, at, call, type Count, plus, rootOf, times, variable } from '../../code/build.js';
import type {
  Address,
  Buffer,
  Expression,
  Named,
  Operand,
  Routine,
  Statement,
  Type,
  Variable,
} from '../../code/tree.js';
import { allOf } from '../../code/walk.js';
import { STORED_BYTES } from '../../spec/storage.js';
import { remember } from '../../util/arrays.js';
import { Widths } from '../widths.js';

/** What stands for a buffer of values. One without a stride holds vectors. */
export interface ColumnBuffer {
  readonly buffer: Buffer;
  readonly stride?: Variable;
  /** Where the first column lies in it. */
  readonly first?: Count;
}

/** The routines that have been rewritten, each for one way of laying out its buffers. */
export class ColumnVectorizer {
  private readonly stems = new Map<string, string>();

  /** @param isPlain whether the kernel neither converts nor fuses, as each width spells those in its own way */
  constructor(
    private readonly widths: Widths,
    private readonly kernel: string,
    private readonly isPlain: boolean,
  ) {}

  /** Whether one text serves every width. A zero has none. */
  isAlike({ body }: Pick<Routine, 'body'>): boolean {
    return this.isPlain && !allOf(body).some((it) => 'value' in it && isZero(it.value));
  }

  rewrite(body: readonly Statement[], type: Type, homes: Map<Buffer, ColumnBuffer>): Statement[] {
    return new Rewriter(this, type, homes).statements(body);
  }

  /** @param given for each parameter that is a buffer of values, its argument's home */
  routine(scalar: Routine, lanes: number, given: readonly (ColumnBuffer | undefined)[]): Routine {
    const plain = `${this.kernel}_columns${(scalar.width?.stem ?? scalar.name).slice(this.kernel.length)}`;
    const stem = remember(this.stems, `${plain} ${given.map((it) => !!it?.stride).join()}`, () =>
      [...this.stems.values()].includes(plain) ? `${plain}_again${this.stems.size}` : plain,
    );
    return this.widths.routine(stem, lanes, this.isAlike(scalar), ({ type }) => {
      const homes = new Map<Buffer, ColumnBuffer>();
      const parameters = scalar.parameters.flatMap((it, i): Named[] => {
        if (it.op === 'variable' || !given[i]) return [it];
        const stride = given[i].stride && variable(`${it.name}_pitch`, 'offset');
        homes.set(it, { buffer: stride ? it : ofVectors(it, type), stride });
        return [homes.get(it)!.buffer, ...(stride ? [stride] : [])];
      });
      return {
        parameters,
        body: this.rewrite(scalar.body, type, homes),
        note: scalar.note,
        keepsParameters: true,
      };
    });
  }
}

function isCount({ type }: Expression): boolean {
  return !(type.element in STORED_BYTES);
}

function isZero(it: Expression): boolean {
  return it.op === 'number' && it.value === 0 && !isCount(it);
}

function ofVectors<T extends Buffer>(buffer: T, { lanes }: Type): T {
  if (lanes === 1) return buffer;
  const type = { ...buffer.type, lanes };
  return buffer.op === 'pointer'
    ? { ...buffer, type, root: { ...buffer.root, type } }
    : { ...buffer, type };
}

class Rewriter {
  private readonly variables = new Map<Variable, Variable>();

  constructor(
    private readonly owner: ColumnVectorizer,
    private readonly type: Type,
    private readonly homes: Map<Buffer, ColumnBuffer>,
  ) {}

  statements(body: readonly Statement[]): Statement[] {
    return body.map((it) => this.statement(it));
  }

  private statement(it: Statement): Statement {
    switch (it.op) {
      case 'let': {
        const value = isZero(it.value) ? this.vector(it.value) : this.value(it.value);
        if (value.type.lanes > 1)
          this.variables.set(it.variable, { ...it.variable, type: value.type });
        return { ...it, variable: this.value(it.variable) as Variable, value };
      }
      case 'set':
        return {
          ...it,
          variable: this.value(it.variable) as Variable,
          value: this.value(it.value),
        };
      case 'allocate': {
        const buffer = ofVectors(it.buffer, this.type);
        this.homes.set(it.buffer, { buffer });
        return { ...it, buffer };
      }
      case 'point': {
        const home = this.homes.get(it.at.buffer);
        if (!home) return it;
        const buffer = { ...it.buffer, type: home.buffer.type, root: rootOf(home.buffer) };
        this.homes.set(it.buffer, { buffer, stride: home.stride });
        return { ...it, buffer, at: this.place(it.at) };
      }
      case 'store':
        return { ...it, at: this.place(it.at), value: this.vector(it.value) };
      case 'call': {
        const homes = it.args.map((arg) =>
          arg.op === 'address' ? this.homes.get(arg.buffer) : undefined,
        );
        const args = it.args.flatMap((arg, i): Operand | Operand[] =>
          arg.op === 'address'
            ? [this.place(arg), ...(homes[i]?.stride ? [homes[i].stride] : [])]
            : arg,
        );
        return call(this.owner.routine(it.callee, this.type.lanes, homes), ...args);
      }
      default:
        return 'body' in it ? { ...it, body: this.statements(it.body) } : it;
    }
  }

  private place(given: Address): Address {
    const home = this.homes.get(given.buffer);
    return home
      ? at(home.buffer, plus(times(given.index, home.stride ?? 1), home.first ?? 0))
      : given;
  }

  /** A constant stays a scalar. */
  private value(it: Expression): Expression {
    const type = { ...it.type, lanes: this.type.lanes };
    if (it.op === 'variable') return this.variables.get(it) ?? it;
    if (it.op === 'load')
      return this.homes.has(it.at.buffer) ? { ...it, type, at: this.place(it.at) } : it;
    if (!('args' in it) || isCount(it)) return it;
    const isOfVectors = ['product', 'quotient', 'rescale'].includes(it.op);
    const args = it.args.map((arg, i) =>
      isOfVectors && i < 2 ? this.vector(arg) : this.value(arg),
    );
    return { ...it, args, type: args.some((arg) => arg.type.lanes > 1) ? type : it.type };
  }

  private vector(given: Expression): Expression {
    const [it, type] = [this.value(given), { ...given.type, lanes: this.type.lanes }];
    if (it.type.lanes === type.lanes) return it;
    return it.op === 'number'
      ? { ...it, type }
      : apply('add', type, { op: 'number', value: 0, type }, it);
  }
}
