/** Spells the statements of one routine in C, and notes the macros and other names that they use. */
import { fixedValue, number, rootOf } from '../../code/build.js';
import { typeAt } from '../../code/structs.js';
import type {
  Address,
  Binding,
  Buffer,
  Expression,
  Named,
  Operand,
  Rounding,
  Routine,
  Statement,
  Transposition,
  Type,
} from '../../code/tree.js';
import { isReversal } from '../../code/walk.js';
import { byteRowsOf, hasByteTiles } from '../../lower/byte-tiles.js';
import type { StoredType } from '../../spec/storage.js';
import { chunk } from '../../util/arrays.js';
import { fill, indent } from '../../util/lines.js';
import { COMPARISON, CurlyPrinter, LOWEST, PRODUCT, type Spelling, SUM, UNARY } from '../curly.js';
import { UNROLL } from './by-isa.js';
import { loadByteTile, storeByteTile } from './byte-tiles.js';
import { narrowing, operator, scalarRounding, vectorRounding, widening } from './conversions.js';
import { fma } from './fma-macros.js';
import { high, SCALAR_HIGH } from './high-halves.js';
import { lineGroups } from './line-groups.js';
import * as macros from './macros.js';
import { isFourFloats, isPackable, packedStore, storeTwoTiles, WIDEN_SHORTS } from './packs.js';
import { C_TYPES, literal, tagOf } from './syntax.js';
import { tilePairsIn } from './tile-pairs.js';

export interface CPrintOptions {
  readonly kernel: string;
  /** Whether the file has vector code, for which arrays are aligned. */
  readonly aligns: boolean;
  /** Whether the code runs only once the processor is known to have fused operations. */
  readonly assumesFma: boolean;
  /** The suffix of the names that a dispatching file defines once for each register size. */
  readonly suffix: string;
  /** Whether this is the body of a macro, whose `vec` has `W` lanes. */
  readonly isTemplate?: boolean;
  /** Whether statements share lines wherever they fit, scalar ones too. */
  readonly isDense?: boolean;
  nameOf(callee: Routine): string;
}

const LONGEST_LINE = 100;

export class CPrinter extends CurlyPrinter {
  readonly macros: macros.Macro[] = [];
  /** The declarations of the types and numbers that have an alias, by name. */
  readonly aliases = new Map<string, string>();
  /** The type that `vec` names here. */
  private vec?: string;

  constructor(private readonly options: CPrintOptions) {
    super();
    if (options.isTemplate) this.vec = 'vec';
  }

  use(macro: macros.Macro): string {
    if (!this.macros.some(({ name }) => name === macro.name)) this.macros.push(macro);
    return macro.name;
  }

  /** Uses a macro whose name ends in its lane count. A template pastes `W` on instead. */
  private useAtWidth(macro: macros.Macro): string {
    const name = this.use(macro);
    return this.options.isTemplate ? name.replace(/\d+$/, '##W') : name;
  }

  attribute(text: string): string {
    return `${this.use(macros.ATTRIBUTE)}(${text}) `;
  }

  /** A parameter or a pointer, with its type. */
  declare(name: Named): string {
    if (name.op === 'variable') return `${this.typeName(name.type)} ${name.name}`;
    return `${name.struct ? `${name.struct.name} *` : this.pointerType(name)}${name.name}`;
  }

  /** Vector code only repeats the scalar kernel, so its statements of one kind share lines. */
  override statements(body: readonly Statement[]): string[] {
    const type = body.map(typeWorkedOn).find((it) => it && it.lanes > 1);
    if (!type && !this.options.isDense) return super.statements(body);
    const outer = this.vec;
    const needsNoVec = body.every(
      (it) => (typeWorkedOn(it)?.lanes ?? 1) === 1 || isStoreWithoutVec(it),
    );
    this.vec = !type || needsNoVec || this.options.isTemplate ? outer : tagOf(type);
    const lines = !type || this.vec === outer ? [] : [`typedef ${this.typeName(type)} vec;`];
    const fits = (group: readonly Statement[]): boolean =>
      !!this.options.isDense && this.joined(group).length === 1;
    const pairs = tilePairsIn(body);
    for (const group of lineGroups(body, fits)) {
      const pair = pairs.get(group[0]);
      lines.push(...(pair ? this.twoTiles(pair) : this.joined(group)));
    }
    this.vec = outer;
    return lines;
  }

  private joined(group: readonly Statement[]): string[] {
    const [first] = group;
    if (first.op !== 'let' && first.op !== 'store') return super.statements(group);
    const whole =
      first.op === 'let'
        ? this.declarations(group as Binding[])
        : super.statements(group).join(' ');
    if (whole.length <= LONGEST_LINE || group.length === 1) return [whole];
    return chunk(group, Math.ceil(group.length / 2)).flatMap((half) => this.joined(half));
  }

  private declarations(lets: readonly Binding[]): string {
    const [{ isMutable, variable }] = lets;
    const type = tagOf(variable.type) === this.vec ? 'vec' : this.typeName(variable.type);
    const items = lets.map((it) => `${it.variable.name} = ${this.expression(it.value)}`);
    return `${isMutable ? '' : 'const '}${type} ${items.join(', ')};`;
  }

  protected statement(it: Statement): string | string[] {
    switch (it.op) {
      case 'let':
        return `${it.isMutable ? '' : 'const '}${this.declare(it.variable)} = ${this.expression(it.value)};${this.noteOn(it.value)}`;
      case 'allocate': {
        const { type, name, length } = it.buffer;
        const aligned =
          this.options.aligns && type.lanes === 1 ? this.attribute('aligned(64)') : '';
        return `${aligned}${this.typeName(type)} ${name}[${length}];`;
      }
      case 'point': {
        const place = this.operand(it.at);
        if (it.buffer.type.lanes === it.at.buffer.type.lanes)
          return `${this.declare(it.buffer)} = ${place};`;
        return `${this.declare(it.buffer)} = (${this.pointerType(it.buffer)})${fixedValue(it.at.index) === 0 ? place : `(${place})`};`;
      }
      case 'store':
        return `${this.store(it.at, it.value, it.rounding)};`;
      case 'transpose':
        return this.transpose(it);
      case 'call':
        return `${this.options.nameOf(it.callee)}(${this.operands(it.args).join(', ')});`;
      case 'prefetch':
        return `${this.use(macros.PREFETCH)}(${this.operand(it.at)}, ${this.expression(it.count)});`;
      case 'loop':
        return [
          ...(it.fitsRegisters ? [this.use(UNROLL)] : []),
          ...this.control(it, C_TYPES[it.counter.type.element]),
        ];
      default:
        return this.control(it);
    }
  }

  protected spell(it: Expression): Spelling {
    const { type } = it;
    switch (it.op) {
      case 'variable':
        return it.column === undefined ? it.name : `${it.name}[${it.column}]`;
      case 'number':
        if (it.alias && this.options.isTemplate) return it.alias;
        if (it.alias) return this.alias(it.alias, (name) => `enum { ${name} = ${it.value} };`);
        return type.lanes > 1
          ? `${this.use(macros.SPLAT)}(vec, ${it.value})`
          : [literal(it.value, type.element), UNARY];
      case 'constant':
        return [literal(it.value, type.element), UNARY];
      case 'load':
        return this.load(it.at, type);
      case 'shuffle':
        if (isReversal(it))
          return this.invoke(this.useAtWidth(macros.reversal(type.lanes)), it.args.slice(1));
        return this.invoke(this.use(macros.SHUFFLE), [
          ...it.args,
          ...it.mask.map((lane) => number(lane)),
        ]);
      case 'fma': {
        const [factor, ...rest] = it.args.map((arg) => this.expression(arg));
        const isSplat = it.args[0].type.lanes < type.lanes;
        const all = [isSplat ? `${this.use(macros.SPLAT)}(vec, ${factor})` : factor, ...rest];
        return `${this.use(fma(type, this.options.assumesFma))}(${all.join(', ')})`;
      }
      case 'mulHigh':
        if (type.lanes === 1) return this.invoke(this.use(SCALAR_HIGH), it.args);
        return this.invoke(this.useAtWidth(high(type.lanes)), it.args);
      case 'add': {
        const at = type.lanes > 1 ? -1 : it.args.findLastIndex(({ op }) => op === 'mulHigh');
        const product = it.args.at(at)!;
        if (product.op !== 'mulHigh' || at < 0) return this.infix(it.op, it.args);
        this.use(SCALAR_HIGH);
        return this.invoke('dctgen_plus_high', [it.args[1 - at], ...product.args]);
      }
      case 'roundingShift':
        return this.invoke(this.use(macros.SHIFT), it.args);
      case 'nanToZero':
      case 'clamp':
      case 'product':
      case 'quotient':
      case 'rescale':
        return this.invoke(this.use(operator(it.op, type, this.options.kernel)), it.args);
      case 'convert':
        return [`(${C_TYPES[type.element]})${this.expression(it.args[0], UNARY)}`, UNARY];
      case 'min':
      case 'max': {
        const [a, b] = it.args.map((arg) => this.expression(arg, COMPARISON + 1));
        return [`${a} ${it.op === 'min' ? '<' : '>'} ${b} ? ${a} : ${b}`, LOWEST];
      }
      default:
        return this.infix(it.op, it.args);
    }
  }

  private load(at: Address, type: Type): Spelling {
    const stored = typeAt(at);
    if (stored.lanes === type.lanes)
      return stored.element === type.element
        ? this.element(at)
        : [`(${C_TYPES[type.element]})${this.element(at)}`, UNARY];
    if (stored.element === 'i16' && isFourFloats(type))
      return `${this.use(WIDEN_SHORTS)}(${this.operand(at)})`;
    if (stored.element !== type.element)
      return `${this.use(widening(stored.element as StoredType, type))}(${this.operand(at)})`;
    return `${this.use(macros.LOAD)}(${this.vectorName(type)}, ${this.operand(at)})`;
  }

  private store(at: Address, given: Expression, rounding?: Rounding): string {
    const { type } = given;
    const stored = typeAt(at).element as StoredType;
    const value = this.expression(given);
    if (at.buffer.type.lanes === type.lanes) {
      if (rounding)
        return `${this.element(at)} = ${this.use(scalarRounding(rounding, stored, type.element))}(${value})`;
      return `${this.element(at)} = ${stored === type.element ? value : `(${C_TYPES[stored]})${this.expression(given, UNARY)}`}`;
    }
    if (stored === type.element)
      return `${this.use(macros.STORE)}(${this.vectorName(type)}, ${this.operand(at)}, ${value})`;
    const macro = !rounding
      ? narrowing(stored)
      : isPackable(rounding, stored, type)
        ? packedStore(rounding, stored)
        : vectorRounding(rounding, stored, type);
    return `${this.use(macro)}(${this.operand(at)}, ${value})`;
  }

  private transpose({ rows, columns, to = [], rounding }: Transposition): string[] {
    const { name, type } = columns[0];
    const side = rows.length;
    const bytes = byteRowsOf(rows);
    if (bytes && to.length === 0) {
      const head = `${this.use(loadByteTile(side, type))}(${name}, ${literal(bytes.level, 'f32')}, `;
      return [`vec ${name}[${side}];`, ...listed(head, this.operands(bytes.places), ');')];
    }
    const array = this.rowArray(name, rows);
    if (rounding && hasByteTiles(type, to)) {
      const head = `${this.use(storeByteTile(side, type, rounding))}(${name}, `;
      return [...array, ...listed(head, this.operands(to), ');')];
    }
    const stores = to.map((at, i) => `${this.store(at, columns[i], rounding)};`);
    return [...array, `${this.use(macros.transposition(side, type))}(${name});`, ...stores];
  }

  private twoTiles(pair: readonly Transposition[]): string[] {
    if (pair.length === 0) return [];
    const [{ to, rounding }] = pair;
    const names = pair.map(({ columns }) => columns[0].name);
    const arrays = pair.flatMap(({ rows }, i) => this.rowArray(names[i], rows));
    const head = `${this.use(storeTwoTiles(rounding!))}(${names.join(', ')}, `;
    return [...arrays, ...listed(head, this.operands(to!), ');')];
  }

  private rowArray(name: string, rows: readonly Expression[]): string[] {
    const [head, items] = [`vec ${name}[] = {`, rows.map((it) => this.expression(it))];
    if (!this.options.isDense) return listed(head, items, '};');
    const [first, ...rest] = fill(items, 96, '};');
    return [head + first, ...indent(rest)];
  }

  private operands(all: readonly Operand[]): string[] {
    return all.map((it) => this.operand(it));
  }

  private operand(it: Operand): string {
    if (it.op !== 'address') return this.expression(it);
    if (it.field) return this.element(it);
    const { name } = it.buffer;
    if (it.index.op === 'sub' && fixedValue(it.index.args[0]) === 0)
      return `${name} - ${this.expression(it.index.args[1], PRODUCT)}`;
    return fixedValue(it.index) === 0 ? name : `${name} + ${this.expression(it.index, SUM)}`;
  }

  private element({ buffer, index, field }: Address): string {
    if (field && buffer.op === 'parameter') return `${buffer.name}->${field.name}`;
    return `${buffer.name}[${this.expression(index)}]${field ? `.${field.name}` : ''}`;
  }

  private alias(alias: string, declaration: (name: string) => string): string {
    const name = alias + this.options.suffix;
    this.aliases.set(name, declaration(name));
    return name;
  }

  /** Outside a template the full name is needed, as the typedef `vec` has no unaligned twin. */
  private vectorName(type: Type): string {
    return this.options.isTemplate ? 'vec' : this.use(macros.vectorType(type));
  }

  protected override noteOn(value: Expression): string {
    return this.options.isTemplate && value.op === 'constant'
      ? ` /* ${value.value.toString()} */`
      : super.noteOn(value);
  }

  private typeName(type: Type): string {
    if (type.lanes === 1) return C_TYPES[type.element];
    const full = this.vectorName(type);
    return type.alias ? this.alias(type.alias, (name) => `typedef ${full} ${name};`) : full;
  }

  /** A pointer that was cast from scalars to vectors may be unaligned. */
  private pointerType(buffer: Buffer): string {
    const { type, isConst } = buffer;
    return `${isConst ? 'const ' : ''}${this.typeName(type)}${type.lanes > rootOf(buffer).type.lanes ? '_loose' : ''} *`;
  }
}

function listed(head: string, items: readonly string[], tail: string): string[] {
  return items.join(', ').length < 80
    ? [`${head}${items.join(', ')}${tail}`]
    : [head.trimEnd(), ...indent(fill(items, 96, '')), tail];
}

/** Whether this is a store that uses no macro which depends on the typedef `vec`. */
function isStoreWithoutVec(it: Statement): boolean {
  const isPlain = (part: Expression): boolean => {
    if (part.op === 'load') return part.at.buffer.type.element === part.type.element;
    if ('args' in part)
      return (
        ['add', 'sub', 'mul', 'neg', 'mulHigh', 'roundingShift', 'shuffle'].includes(part.op) &&
        part.args.every(isPlain)
      );
    return part.op === 'variable' || part.type.lanes === 1;
  };
  return (
    it.op === 'store' && it.at.buffer.type.element === it.value.type.element && isPlain(it.value)
  );
}

function typeWorkedOn(it: Statement): Type | undefined {
  if (it.op === 'transpose') return it.columns[0].type;
  return it.op === 'let' || it.op === 'store' ? it.value.type : undefined;
}
