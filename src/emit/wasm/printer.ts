/** Spells one routine in WebAssembly's text format. Pointers are byte addresses, and arrays are static. */
import type { Constant } from '../../algebra/constant.js';
import { fixedValue, isFloat } from '../../code/build.js';
import { bytesOf } from '../../code/stack.js';
import type {
  Address,
  Expression,
  Named,
  Operand,
  Operator,
  Routine,
  Statement,
  Type,
} from '../../code/tree.js';
import { chunk, remember } from '../../util/arrays.js';
import { indent } from '../../util/lines.js';
import { literalOf } from '../literals.js';
import type { Memory } from './memory.js';
import {
  type Bind,
  convert,
  instruction,
  load,
  localOf,
  type MemoryOperand,
  mulHigh,
  shuffle,
  store,
  storeByteTile,
  immediate,
} from './vocabulary.js';

const WORD: Type = { element: 'int', lanes: 1 };

const isPassed = (it: Named): boolean => it.op !== 'array';

export function printRoutine(routine: Routine, memory: Memory): string[] {
  const { name, contract, parameters, body, result } = routine;
  const printer = new WatPrinter(memory);
  const declared = parameters.filter(isPassed).map((it) => `(param $${it.name} i32)`);
  const lines = printer.statements(body);
  const locals = [...printer.locals]
    .filter(([local]) => !parameters.some((it) => local === `$${it.name}`))
    .map(([local, type]) => `(local ${local} ${type})`);
  return [
    [
      `(func $${name}`,
      ...(contract ? [`(export "${name}")`] : []),
      ...declared,
      ...(result ? ['(result i32)'] : []),
    ].join(' '),
    ...indent([
      ...chunk(locals, 5).map((line) => line.join(' ')),
      ...lines,
      ...(result ? [`(local.get $${result.name})`] : []),
    ]),
    ')',
  ];
}

class WatPrinter {
  readonly locals = new Map<string, string>();
  private lines: string[] = [];
  /** How to read each variable that the routine itself declares. */
  private readonly values = new Map<Named, string>();
  /** A named constant is read where it is first needed, as V8 keeps loads in their order. */
  private readonly constants = new Map<Named, Constant>();
  /** The local that holds each constant that the current block has already loaded. */
  private loaded = new Map<string, string>();
  private temporaries = 0;

  constructor(private readonly memory: Memory) {}

  statements(body: readonly Statement[]): string[] {
    const { lines, loaded, temporaries } = this;
    [this.lines, this.loaded] = [[], new Map<string, string>()];
    for (const it of body) for (const line of this.statement(it)) this.lines.push(line);
    const printed = this.lines;
    [this.lines, this.loaded, this.temporaries] = [lines, loaded, temporaries];
    return printed;
  }

  private statement(it: Statement): string[] {
    switch (it.op) {
      case 'let':
        if (it.value.op === 'constant') this.constants.set(it.variable, it.value.value);
        else this.declare(it.variable, this.value(it.value));
        return [];
      case 'set':
        this.declare(it.variable, this.value(it.value));
        return [];
      case 'point':
        this.declare(
          { ...it.buffer, type: WORD },
          it.at.field ? this.field(it.at) : this.operand(it.at),
        );
        return [];
      case 'store':
        return store(
          this.place(it.at),
          it.at.buffer.type.element,
          it.value.type,
          this.value(it.value),
          this.bind,
          it.rounding,
        );
      case 'transpose':
        return storeByteTile(
          it.to!.map((at) => this.place(at)),
          it.rows.map((row) => this.value(row)),
          it.rounding!,
          this.bind,
        );
      case 'loop': {
        if (it.first) this.declare(it.counter, this.value(it.first));
        const next = `(local.set $${it.counter.name} (i32.add ${this.value(it.counter)} ${this.value(it.step)}))`;
        const condition = this.value(it.condition);
        return [
          `(if ${condition} (then (loop`,
          ...indent([...this.statements(it.body), next, `(br_if 0 ${condition})`]),
          ')))',
        ];
      }
      case 'if':
        return [`(if ${this.value(it.condition)} (then`, ...indent(this.statements(it.body)), '))'];
      case 'block':
        return this.statements(it.body);
      case 'call': {
        const args = it.args.filter((_, i) => isPassed(it.callee.parameters[i]));
        return [`(call $${it.callee.name} ${args.map((arg) => this.operand(arg)).join(' ')})`];
      }
      default:
        return [];
    }
  }

  /** Scalar and vector steps use the same names, so a local's name also tells its type. */
  private declare(name: Named, value: string): string {
    const type = localOf(name.type);
    const column = name.op === 'variable' && name.column !== undefined ? `_${name.column}` : '';
    const local = `$${name.name}${column}${type === 'i32' ? '' : `.${type[0]}`}`;
    this.locals.set(local, type);
    this.lines.push(`(local.set ${local} ${value})`);
    this.values.set(name, `(local.get ${local})`);
    return this.values.get(name)!;
  }

  private readonly bind: Bind = (value, type) =>
    this.declare({ op: 'variable', name: `spare${this.temporaries++}`, type }, value);

  private place({ buffer, index }: Address): MemoryOperand {
    const size = bytesOf(buffer.type);
    const isSum =
      index.op === 'add' && fixedValue(index.args[1]) !== undefined && buffer.op !== 'pointer';
    const [varying, fixed] = isSum
      ? [index.args[0], fixedValue(index.args[1])!]
      : fixedValue(index) === undefined
        ? [index, 0]
        : [undefined, fixedValue(index)!];
    const isStatic = buffer.op === 'array' || buffer.op === 'table';
    const terms = [
      ...(isStatic ? [] : [`(local.get $${buffer.name})`]),
      ...(varying ? [instruction(WORD, 'mul', this.value(varying), immediate(WORD, size))] : []),
    ];
    return {
      offset: (isStatic ? this.memory.addressOf(buffer) : 0) + fixed * size,
      pointer:
        terms.length === 2 ? instruction(WORD, 'add', ...terms) : (terms[0] ?? immediate(WORD, 0)),
    };
  }

  /** A field of a context. Each is a word: its largest size, or the address of an array. */
  private field({ buffer, field }: Address): string {
    return `(i32.load offset=${4 * buffer.struct!.fields.indexOf(field!)} (local.get $${buffer.name}))`;
  }

  private operand(it: Operand): string {
    if (it.op !== 'address') return this.value(it);
    const { offset, pointer } = this.place(it);
    return offset === 0 ? pointer : instruction(WORD, 'add', pointer, immediate(WORD, offset));
  }

  /** @param type the type to produce. If it is a vector and the expression a scalar, the scalar is broadcast. */
  private value(it: Expression, type = it.type): string {
    const constant = this.constantOf(it);
    if (constant && type.lanes === 1) return immediate(type, literalOf(constant, type.element));
    // V8 takes several instructions to build a vector constant, and one to load it.
    if (constant)
      return this.loadOnce(
        `(v128.load offset=${this.memory.splat(constant, type)} (i32.const 0))`,
        type,
      );
    switch (it.op) {
      case 'variable': {
        const local = this.values.get(it) ?? `(local.get $${it.name})`;
        return it.type.lanes < type.lanes ? instruction(type, 'splat', local) : local;
      }
      case 'number':
      case 'constant':
        return immediate(type, literalOf(it.value, type.element));
      case 'load': {
        if (it.at.field) return this.field(it.at);
        const place = this.place(it.at);
        const { buffer } = it.at;
        const text =
          it.type.lanes < type.lanes
            ? `(v128.load${8 * bytesOf(it.type)}_splat offset=${place.offset} ${place.pointer})`
            : load(place, buffer.type.element, type);
        const isConstant =
          isFloat(type.element) && (buffer.op === 'pointer' ? buffer.root : buffer).op === 'table';
        return isConstant ? this.loadOnce(text, type) : text;
      }
      case 'shuffle':
        return shuffle(this.value(it.args[0]), this.value(it.args[1]), it.mask, 16 / type.lanes);
      default:
        return this.operate(it.op, type, it.args);
    }
  }

  private constantOf(it: Expression): Constant | undefined {
    if (it.op === 'neg') return this.constantOf(it.args[0])?.negate();
    return it.op === 'constant'
      ? it.value
      : it.op === 'variable'
        ? this.constants.get(it)
        : undefined;
  }

  private loadOnce(text: string, type: Type): string {
    return remember(this.loaded, text, () => this.bind(text, type));
  }

  private operate(op: Operator, type: Type, args: readonly Expression[]): string {
    const keepsTypes = type.element === 'bool' || op === 'convert';
    const operands = args.map((it) => this.value(it, keepsTypes ? it.type : type));
    const [a, b] = operands;
    const [isVector, isReal] = [type.lanes > 1, isFloat(type.element)];
    const sign = args.some((it) => it.type.element === 'size') ? 'u' : 's';
    switch (op) {
      case 'less':
      case 'atLeast':
        return `(i32.${op === 'less' ? 'lt' : 'ge'}_${sign} ${a} ${b})`;
      case 'equal':
      case 'unequal':
        return `(i32.${op === 'equal' ? 'eq' : 'ne'} ${a} ${b})`;
      case 'convert':
        return convert(args[0].type, type, a);
      case 'neg':
        return isReal || isVector
          ? instruction(type, 'neg', a)
          : instruction(type, 'sub', immediate(type, 0), a);
      case 'div':
        return instruction(type, isReal ? 'div' : `div_${sign}`, a, b);
      case 'min':
      case 'max': {
        if (isReal || isVector) return instruction(type, isReal ? op : `${op}_s`, a, b);
        const local = this.bind(a, type);
        return `(select ${local} ${b} (i32.${op === 'min' ? 'lt' : 'gt'}_s ${local} ${b}))`;
      }
      case 'nanToZero': {
        const local = this.bind(a, type);
        const isNumber = instruction(type, 'eq', local, local);
        return isVector
          ? `(v128.and ${local} ${isNumber})`
          : `(select ${local} ${immediate(type, 0)} ${isNumber})`;
      }
      case 'bitAnd':
        return `(${localOf(type)}.and ${a} ${b})`;
      case 'shiftRight':
        return instruction(type, 'shr_s', a, this.value(args[1]));
      case 'mulHigh':
        return mulHigh(type, a, b, this.bind);
      default:
        return instruction(type, op, ...operands);
    }
  }
}
