/**
 * Spells the statements of one routine in Rust, and notes the helpers that they use. Writable buffers are slices
 * of cells, because a step may read and write the same memory.
 */
import { fixedValue, rootOf, times, typeOf } from '../../code/build.js';
import { bytesOf } from '../../code/stack.js';
import type {
  Address,
  Buffer,
  Expression,
  Named,
  Operator,
  Rounding,
  Routine,
  Statement,
  Transposition,
  Type,
  Variable,
} from '../../code/tree.js';
import { allStatements, freeNames, isReversal } from '../../code/walk.js';
import { byteRowsOf, hasByteTiles } from '../../lower/byte-tiles.js';
import { roundsIn } from '../../lower/rounding.js';
import { ATOM, CurlyPrinter, LOWEST, PRODUCT, type Spelling, SUM, UNARY } from '../curly.js';
import { literalOf } from '../literals.js';
import { printArray } from './arrays.js';
import * as helpers from './helpers.js';
import type { Library } from './library.js';
import { additionsFirst, extentIn, withoutAliases } from './slices.js';
import { binding, block, fits, indent, isShortList, list, LONGEST_LIST } from './style.js';
import { isCount, nameOf, structName, typedLiteral, typeName } from './syntax.js';
import { loadByteTile, roundedWords, shuffle, storeByteTile, transposition } from './tiles.js';
import type { Method } from './vocabulary.js';

export interface RustPrintOptions {
  readonly library: Library;
  /** Whether the kernel has vector code, for which arrays are aligned. */
  readonly aligns?: boolean;
  /** How many blocks the function's body lies in. */
  readonly depth: number;
  /** Whether its vectors are a type parameter. */
  readonly isGeneric?: boolean;
  /** Whether it runs only once the processor is known to have fused operations. */
  readonly assumesFma?: boolean;
  pathOf(callee: Routine): string;
}

const COMPOUND: Partial<Record<Expression['op'], string>> = { add: '+=', sub: '-=', mul: '*=' };

export class RustPrinter extends CurlyPrinter {
  /** Whether the routine needs #[rustfmt::skip], as rustfmt would break a line that we leave whole. */
  skipsRustfmt = false;
  private depth: number;
  private readonly changed: ReadonlySet<Variable>;
  private readonly rangeCounters = new Set<Variable>();

  /** @param body all the statements of the routine */
  constructor(
    private readonly options: RustPrintOptions,
    private readonly body: readonly Statement[],
  ) {
    super();
    this.depth = options.depth;
    this.changed = new Set(
      allStatements(body).flatMap((it) =>
        it.op === 'set' ? it.variable : it.op === 'loop' ? it.counter : [],
      ),
    );
  }

  declare(name: Named): string {
    if (name.op === 'variable') return `${nameOf(name)}: ${this.typeName(name.type)}`;
    if (name.struct) return `${nameOf(name)}: &mut ${structName(name.struct)}`;
    const element = this.typeName(itemType(name));
    if (rootOf(name).op === 'table') return `${nameOf(name)}: &[${element}]`;
    return `${nameOf(name)}: &[${name.isConst ? `impl Source<${element}>` : `Cell<${element}>`}]`;
  }

  /** The range `[..n]` that bounds a slice to the values which the routine accesses, if n is a constant. */
  bound(buffer: Buffer): string {
    const extent = extentIn(this.body, buffer) * unitOf(buffer);
    const isFixed =
      extent < Infinity && !buffer.struct && (!this.options.isGeneric || buffer.type.lanes > 1);
    return isFixed && extent > 1 ? `[..${extent}]` : '';
  }

  protected statement(it: Statement): string[] {
    const lines = this.linesOf(it);
    this.skipsRustfmt ||= lines.some((line) => !fits(line, this.depth));
    return lines;
  }

  private linesOf(it: Statement): string[] {
    switch (it.op) {
      case 'let': {
        const { type, isConstant } = it.variable;
        const [name, value] = [nameOf(it.variable), this.expression(it.value)];
        if (isConstant || it.value.op === 'constant')
          return [
            `${isConstant ? 'const' : 'let'} ${name}: ${type.element} = ${value};${this.noteOn(it.value)}`,
          ];
        return this.binding(`let ${this.changed.has(it.variable) ? 'mut ' : ''}${name} =`, value);
      }
      case 'set':
        return this.assignment(it.variable, it.value);
      case 'allocate': {
        const { type } = it.buffer;
        const one = type.lanes > 1 ? `${this.typeName(type)}::ONE` : typedLiteral(1, type.element);
        return printArray(it.buffer, one, it.used && this.expression(it.used), {
          ...this.options,
          depth: this.depth,
        });
      }
      case 'point': {
        const { buffer, index } = it.at;
        const isBounded =
          fixedValue(index) !== undefined && (buffer.op !== 'parameter' || this.bound(buffer));
        return this.binding(
          `let ${nameOf(it.buffer)} =`,
          this.slice(it.at, isBounded ? '' : this.bound(it.buffer)),
        );
      }
      case 'store':
        return [this.store(it.at, it.value, it.rounding)];
      case 'transpose':
        return this.transpose(it);
      case 'call': {
        const args = it.args.map((arg) =>
          arg.op === 'address' ? this.slice(arg) : this.expression(arg),
        );
        return this.list(`${this.options.pathOf(it.callee)}(`, args, ');');
      }
      case 'prefetch': {
        const args = [this.slice(it.at), this.expression(it.count)];
        return this.list(`${this.use(helpers.PREFETCH)}(`, args, ');');
      }
      case 'loop':
        return this.loop(it);
      case 'if':
        return block(`if ${this.expression(it.condition)}`, this.nested(it.body));
      case 'block':
        return ['{', ...indent(this.nested(it.body)), '}'];
      default:
        return this.control(it);
    }
  }

  private nested(body: readonly Statement[]): string[] {
    this.depth++;
    const lines = this.statements(body);
    this.depth--;
    return lines;
  }

  private list(head: string, items: readonly string[], tail: string): string[] {
    return list(head, items, tail, this.depth);
  }

  private binding(head: string, value: string): string[] {
    const lines = binding(head, value, this.depth);
    // rustfmt would rather break a closure.
    this.skipsRustfmt ||= lines.length > 1 && value.includes('|');
    return lines;
  }

  private assignment(variable: Variable, value: Expression): string[] {
    const name = nameOf(variable);
    // A `for` counter is immutable, so it is shadowed. That happens only in the last, overlapping round.
    if (this.rangeCounters.has(variable))
      return this.binding(`let ${name} =`, this.expression(value));
    const sign = value.type.lanes === 1 && COMPOUND[value.op];
    return sign && 'args' in value && value.args[0] === variable
      ? this.binding(`${name} ${sign}`, this.expression(value.args[1]))
      : this.binding(`${name} =`, this.expression(value));
  }

  private loop({ counter, first, condition, step, body }: Statement & { op: 'loop' }): string[] {
    const [name, stride] = [nameOf(counter), this.expression(step)];
    if (!first || condition.op !== 'less')
      return block(`while ${this.expression(condition)}`, [
        ...this.nested(body),
        `${name} += ${stride};`,
      ]);
    this.rangeCounters.add(counter);
    const range = [first, condition.args[1]].map((it) => this.expression(it, SUM)).join('..');
    return block(
      `for ${freeNames(body).includes(counter) ? name : '_'} in ${stride === '1' ? range : `(${range}).step_by(${stride})`}`,
      this.nested(body),
    );
  }

  protected spell(it: Expression): Spelling {
    const { type } = it;
    switch (it.op) {
      case 'variable':
        return it.column === undefined ? nameOf(it) : `${nameOf(it)}[${it.column}]`;
      case 'number':
      case 'constant':
        if (it.op === 'number' && it.alias && this.options.isGeneric) return 'V::LANES';
        if (type.lanes > 1)
          return `${this.typeName(type)}::splat(${literalOf(it.value, type.element)})`;
        return [literalOf(it.value, type.element), UNARY];
      case 'load':
        return this.load(it.at, type);
      case 'shuffle': {
        if (isReversal(it)) return this.method('reversed', type, it.args.slice(1));
        const [a, b] = it.args.map((arg) => this.expression(arg));
        return shuffle(a, b, it.mask, type, this.options.library);
      }
      case 'fma':
        if (type.lanes === 1)
          return this.invoke(this.use(helpers.fma(type, this.options.assumesFma)), it.args);
        return this.method(
          this.options.assumesFma && bytesOf(type) < 32 ? 'fused' : 'mul_add',
          type,
          it.args,
        );
      case 'roundingShift':
        if (type.lanes > 1) return this.method('shift', type, it.args, 1);
        return this.invoke(this.use(helpers.operator(it.op, type)), it.args);
      case 'mulHigh':
        if (type.lanes > 1) return this.method('high_half', type, it.args);
        return this.invoke(this.use(helpers.HIGH_HALF), it.args);
      case 'clamp':
      case 'nanToZero':
      case 'product':
      case 'quotient':
      case 'rescale':
        return this.inEachLane(this.use(helpers.operator(it.op, type)), type, it.args);
      case 'convert':
        if (typeName(type) === typeName(it.args[0].type)) return this.spell(it.args[0]);
        return [`${this.expression(it.args[0], UNARY)} as ${typeName(type)}`, LOWEST];
      case 'and': {
        const [a, b] = it.args;
        if (a.op !== 'atLeast' || b.op !== 'less' || a.args[0] !== b.args[0])
          return this.infix(it.op, it.args);
        return `(${[a, b].map(({ args }) => this.expression(args[1])).join('..')}).contains(&${this.expression(a.args[0])})`;
      }
      case 'min':
      case 'max':
        return this.invoke(`${typeName(type)}::${it.op}`, it.args);
      default:
        return isCount(type.element)
          ? this.indexArithmetic(it)
          : this.arithmetic(it.op, type, it.args);
    }
  }

  private indexArithmetic(given: Expression): Spelling {
    const folded = this.options.isGeneric ? given : withoutAliases(given);
    const it = folded.op === 'add' || folded.op === 'sub' ? additionsFirst(folded) : folded;
    if (it.op !== 'add' && it.op !== 'sub' && it.op !== 'mul' && it.op !== 'div')
      return this.spell(it);
    return this.infix(it.op, it.args);
  }

  /** A scalar factor goes on the right, as only `vector * scalar` is implemented. */
  private arithmetic(op: Operator, type: Type, args: readonly Expression[]): Spelling {
    const [a, b] = args;
    if (op === 'mul' && a.op === 'constant' && a.value.abs().isOne)
      return a.value.isNegative ? this.infix('neg', [b]) : this.spell(b);
    if (op === 'add' && a.op === 'neg') return this.arithmetic('sub', type, [b, a.args[0]]);
    if (op === 'add' && b.op === 'mul' && b.args[0].op === 'neg')
      return this.arithmetic('sub', type, [a, { ...b, args: [b.args[0].args[0], b.args[1]] }]);
    if (op === 'mul' && a.type.lanes < type.lanes) return this.infix(op, [b, a]);
    if (op === 'mul' || !b || b.type.lanes === a.type.lanes) return this.infix(op, args);
    const [left, right] = [this.inLanes(a, type, SUM), this.inLanes(b, type, PRODUCT)];
    return [`${left} ${op === 'add' ? '+' : '-'} ${right}`, SUM];
  }

  /** Applies a scalar function to each lane. The first one or two args are vectors, and the rest are numbers. */
  private inEachLane(each: string, type: Type, args: readonly Expression[]): string {
    if (type.lanes === 1) return this.invoke(each, args);
    const count = args.filter((it) => it.type.lanes > 1).length;
    const texts = args.map((it) => this.expression(it));
    const [method, lanes]: [Method, string] = count > 1 ? ['zip', 'a, b'] : ['map', 'it'];
    const numbers = texts.slice(count).join(', ');
    const work = numbers ? `|${lanes}| ${each}(${lanes}, ${numbers})` : each;
    return this.call(`${this.vector(type, method)}::${method}`, [...texts.slice(0, count), work]);
  }

  private inLanes(it: Expression, type: Type, least = LOWEST): string {
    return it.type.lanes < type.lanes
      ? `${this.typeName(type)}::splat(${this.expression(it)})`
      : this.expression(it, least);
  }

  /** @param vectors how many of the args are vectors */
  private method(
    name: Method,
    type: Type,
    args: readonly Expression[],
    vectors = args.length,
  ): string {
    const all = args.map((it, i) => (i < vectors ? this.inLanes(it, type) : this.expression(it)));
    return this.call(`${this.vector(type, name)}::${name}`, all);
  }

  protected override invoke(name: string, args: readonly Expression[]): string {
    const texts = args.map((it) => this.expression(it));
    return this.call(name, texts);
  }

  private call(name: string, args: readonly string[]): string {
    // rustfmt allows a lone argument any length, unless it is itself a call.
    this.skipsRustfmt ||=
      !isShortList(args) || (args[0].length > LONGEST_LIST && /^[\w:]+\(.*\)$/.test(args[0]));
    return `${name}(${args.join(', ')})`;
  }

  private field({ buffer, index, field }: Address): string {
    return `${nameOf(buffer)}${buffer.op === 'table' ? `[${this.expression(index)}]` : ''}.${field!.name}`;
  }

  private load(at: Address, type: Type): Spelling {
    if (at.field) return this.field(at);
    const [name, index, held] = [nameOf(at.buffer), this.index(at), itemType(at.buffer)];
    const isAlike = typeName(typeOf(held.element)) === typeName(typeOf(type.element));
    if (held.lanes < type.lanes) {
      const method = isAlike ? 'load' : 'load_with';
      const converting = isAlike ? [] : [`|it| it as ${type.element}`];
      return this.call(`${this.vector(type, method)}::${method}`, [name, index, ...converting]);
    }
    const value = `${name}[${index}]${rootOf(at.buffer).op === 'table' ? '' : '.get()'}`;
    return isAlike ? value : [`${value} as ${typeName(type)}`, LOWEST];
  }

  private store(at: Address, value: Expression, rounding?: Rounding): string {
    if (at.field) return `${this.field(at)} = ${this.expression(value)};`;
    const { type } = value;
    const name = nameOf(at.buffer);
    const index = this.index(at);
    const held = itemType(at.buffer);
    const rounded = rounding && this.use(helpers.rounding(rounding, held.element, type.element));
    const isAlike = held.element === type.element;
    if (held.lanes === type.lanes) {
      const cast =
        value.op === 'number' && type.lanes === 1
          ? literalOf(value.value, held.element)
          : isAlike
            ? this.expression(value)
            : `${this.expression(value, UNARY)} as ${held.element}`;
      return `${this.call(`${name}[${index}].set`, [rounded ? this.invoke(rounded, [value]) : cast])};`;
    }
    if (rounding && roundsIn(type.element, held.element) === 'f32') {
      const helper = this.use(roundedWords(rounding, type, this.options.library));
      const words = this.invoke(helper, [value]);
      this.options.library.need('i32', 'store_with');
      return `${this.call(`${words}.store_with`, [name, index, `|it| it as ${held.element}`])};`;
    }
    const method = isAlike ? 'store' : 'store_with';
    this.vector(type, method);
    const args = [name, index, ...(isAlike ? [] : [rounded ?? `|it| it as ${held.element}`])];
    const call = this.call(`${this.expression(value, ATOM)}.${method}`, args);
    const isChain = value.op === 'load' && itemType(value.at.buffer).lanes > 1;
    this.skipsRustfmt ||= isChain && call.length > LONGEST_LIST;
    return `${call};`;
  }

  private transpose({ rows, columns, to = [], rounding }: Transposition): string[] {
    const { name, type } = columns[0];
    const { library } = this.options;
    const bytes = byteRowsOf(rows);
    const indices = (places: readonly Address[]): string[] => places.map((it) => this.index(it));
    const isInOneSlice = (places: readonly Address[]): boolean =>
      places.every(({ buffer }) => buffer === places[0].buffer);
    if (bytes && to.length === 0 && isInOneSlice(bytes.places)) {
      const args = [nameOf(bytes.places[0].buffer), 'rows', literalOf(bytes.level, 'f32')];
      return [
        ...this.list('let rows = [', indices(bytes.places), '];'),
        `let ${name} = ${this.call(this.use(loadByteTile(rows.length, type, library)), args)};`,
      ];
    }
    const items = rows.map((it) => this.expression(it));
    if (rounding && hasByteTiles(type, to) && isInOneSlice(to)) {
      const storing = this.use(storeByteTile(rows.length, type, rounding, library));
      return [
        ...list(`let ${name} = [`, items, '];', this.depth),
        ...this.list('let rows = [', indices(to), '];'),
        `${storing}(${name}, ${nameOf(to[0].buffer)}, rows);`,
      ];
    }
    return [
      ...list(
        `let ${name} = ${this.use(transposition(rows.length, type, library))}([`,
        items,
        ']);',
        this.depth,
      ),
      ...to.map((at, i) => this.store(at, columns[i], rounding)),
    ];
  }

  private slice(at: Address, bound = ''): string {
    if (at.field) return `${this.use(helpers.CELLS)}(&mut ${this.field(at)})`;
    const start = fixedValue(at.index) === 0 ? '' : `[${this.index(at)}..]`;
    return `${start || bound ? '&' : ''}${nameOf(at.buffer)}${start}${bound}`;
  }

  private index({ buffer, index }: Address): string {
    return this.expression(times(index, unitOf(buffer)));
  }

  private use(item: helpers.Item): string {
    return this.options.library.use(item);
  }

  private vector(type: Type, method?: Method): string {
    const { library, isGeneric } = this.options;
    library.need(type.element, ...(method ? [method] : []));
    return isGeneric ? 'V' : library.vector(type);
  }

  private typeName(type: Type): string {
    return type.lanes > 1 ? this.vector(type) : typeName(type);
  }
}

/** The type of a slice's items. A vector pointer into an array of scalars stays a slice of scalars. */
function itemType(buffer: Buffer): Type {
  return rootOf(buffer).type;
}

/** How many items of the slice one index step covers. */
function unitOf(buffer: Buffer): number {
  return buffer.type.lanes / itemType(buffer).lanes;
}
