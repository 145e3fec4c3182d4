/**
 * Vectorizes scalar code, so that each value is a vector with a column in each lane. The caller's values
 * lie a stride apart, and the code's own arrays hold vectors.
 */
import {
  apply,
  at,
  call,
  type Count,
  plus,
  rootOf,
  set,
  times,
  variable,
} from '../../code/build.js';
import { TreeRewriter } from '../../code/rewriter.js';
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
  Allocation,
} from '../../code/tree.js';
import { allStatements } from '../../code/walk.js';
import { STORED_BYTES } from '../../spec/storage.js';
import { remember } from '../../util/arrays.js';
import { Widths } from '../widths.js';

/** The replacement for a buffer of the scalar code. If it has no stride, it holds vectors. */
export interface ColumnBuffer {
  readonly buffer: Buffer;
  readonly stride?: Variable;
  /** Where the first column lies in it. */
  readonly first?: Count;
}

/** Vectorizes routines, once for each combination of strided and vector arguments. */
export class ColumnVectorizer {
  private readonly stems = new Map<string, string>();

  /**
   * @param isPlain whether the kernel has no conversions, fused products or q31, whose code differs between widths
   * @param trimmed shortens an array of the scalar code to the sizes that run on this many lanes
   */
  constructor(
    private readonly widths: Widths,
    private readonly kernel: string,
    private readonly isPlain: boolean,
    readonly trimmed: (array: Allocation, lanes: number) => Allocation,
  ) {}

  /** Whether the routine can be a template. A zero vector or a family's array forbids it, as they vary by width. */
  hasTemplate({ body }: Pick<Routine, 'body'>): boolean {
    return (
      this.isPlain &&
      !allStatements(body).some((it) => ('value' in it && isZero(it.value)) || 'lengthUpTo' in it)
    );
  }

  rewrite(body: readonly Statement[], type: Type, buffers: Map<Buffer, ColumnBuffer>): Statement[] {
    return new LaneRewriter(this, type, buffers).statements(body);
  }

  /** @param given the replacement of each argument that is a buffer of values */
  routine(scalar: Routine, lanes: number, given: readonly (ColumnBuffer | undefined)[]): Routine {
    const plain = `${this.kernel}_columns${(scalar.width?.stem ?? scalar.name).slice(this.kernel.length)}`;
    const stem = remember(this.stems, `${plain} ${given.map((it) => !!it?.stride).join()}`, () =>
      [...this.stems.values()].includes(plain) ? `${plain}_again${this.stems.size}` : plain,
    );
    return this.widths.routine(stem, lanes, this.hasTemplate(scalar), ({ type }) => {
      const buffers = new Map<Buffer, ColumnBuffer>();
      const parameters = scalar.parameters.flatMap((it, i): Named[] => {
        if (it.op === 'variable' || !given[i]) return [it];
        const stride = given[i].stride && variable(`${it.name}_pitch`, 'offset');
        buffers.set(it, { buffer: stride ? it : ofVectors(it, type), stride });
        return [buffers.get(it)!.buffer, ...(stride ? [stride] : [])];
      });
      return {
        parameters,
        body: this.rewrite(scalar.body, type, buffers),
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

class LaneRewriter extends TreeRewriter {
  private readonly variables = new Map<Variable, Variable>();

  constructor(
    private readonly vectorizer: ColumnVectorizer,
    private readonly type: Type,
    private readonly buffers: Map<Buffer, ColumnBuffer>,
  ) {
    super();
  }

  protected override withParts(it: Statement): Statement {
    switch (it.op) {
      case 'let': {
        const value = isZero(it.value) ? this.vector(it.value) : this.expression(it.value);
        if (value.type.lanes > 1)
          this.variables.set(it.variable, { ...it.variable, type: value.type });
        return { ...it, variable: this.expression(it.variable) as Variable, value };
      }
      case 'set':
        return set(this.expression(it.variable), this.expression(it.value));
      case 'allocate': {
        const buffer = ofVectors(this.vectorizer.trimmed(it, this.type.lanes).buffer, this.type);
        this.buffers.set(it.buffer, { buffer });
        return { ...it, buffer };
      }
      case 'point': {
        const mapped = this.buffers.get(it.at.buffer);
        if (!mapped) return it;
        const buffer = { ...it.buffer, type: mapped.buffer.type, root: rootOf(mapped.buffer) };
        this.buffers.set(it.buffer, { buffer, stride: mapped.stride });
        return { ...it, buffer, at: this.address(it.at) };
      }
      case 'store':
        return { ...it, at: this.address(it.at), value: this.vector(it.value) };
      case 'call': {
        const given = it.args.map((arg) =>
          arg.op === 'address' ? this.buffers.get(arg.buffer) : undefined,
        );
        const args = it.args.flatMap((arg, i): Operand | Operand[] =>
          arg.op === 'address'
            ? [this.address(arg), ...(given[i]?.stride ? [given[i].stride] : [])]
            : arg,
        );
        return call(this.vectorizer.routine(it.callee, this.type.lanes, given), ...args);
      }
      default:
        return super.withParts(it);
    }
  }

  protected override address(given: Address): Address {
    const mapped = this.buffers.get(given.buffer);
    return mapped
      ? at(mapped.buffer, plus(times(given.index, mapped.stride ?? 1), mapped.first ?? 0))
      : given;
  }

  /** Vectorizes an expression. Constants and counts stay scalar. */
  protected override expression(it: Expression): Expression {
    const type = { ...it.type, lanes: this.type.lanes };
    if (it.op === 'variable') return this.variables.get(it) ?? it;
    if (it.op === 'load')
      return this.buffers.has(it.at.buffer) ? { ...it, type, at: this.address(it.at) } : it;
    if (!('args' in it) || isCount(it)) return it;
    const needsVectors = ['product', 'quotient', 'rescale'].includes(it.op);
    const args = it.args.map((arg, i) =>
      needsVectors && i < 2 ? this.vector(arg) : this.expression(arg),
    );
    return { ...it, args, type: args.some((arg) => arg.type.lanes > 1) ? type : it.type };
  }

  private vector(given: Expression): Expression {
    const [it, type] = [this.expression(given), { ...given.type, lanes: this.type.lanes }];
    if (it.type.lanes === type.lanes) return it;
    return it.op === 'number'
      ? { ...it, type }
      : apply('add', type, { op: 'number', value: 0, type }, it);
  }
}
