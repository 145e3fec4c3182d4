/** Spells statements in JavaScript. A pointer is an array and an offset, and scratch arrays are module-level. */
import { isFloat, plus, rootOf, variable } from '../../code/build.js';
import type {
  Address,
  Buffer,
  Element,
  Expression,
  Named,
  Operator,
  Routine,
  Statement,
} from '../../code/tree.js';
import { ROUNDING_BIAS } from '../../lower/rounding.js';
import { unique } from '../../util/arrays.js';
import { COMPARISON, CurlyPrinter, LOWEST, PRODUCT, type Spelling, SUM, UNARY } from '../curly.js';
import { literalOf } from '../literals.js';

const RENAMED: Readonly<Record<string, string>> = {
  in: 'input',
  out: 'output',
  in_stride: 'inStride',
  out_stride: 'outStride',
  rise_length: 'riseLength',
  fall_length: 'fallLength',
};

/** Coerces a number as a typed array of each integer type would. */
const COERCIONS: Partial<Record<Element, (value: string) => string>> = {
  u8: (it) => `${it} & 255`,
  u16: (it) => `${it} & 65535`,
  i16: (it) => `(${it} << 16) >> 16`,
  i32: (it) => `${it} | 0`,
};

const rounded = (element: Element, spelling: Spelling): Spelling =>
  element === 'f32'
    ? `Math.fround(${typeof spelling === 'string' ? spelling : spelling[0]})`
    : spelling;

export class ScriptPrinter extends CurlyPrinter {
  /** The arrays that the routine reads or writes, by name. */
  readonly arrays = new Map<string, Buffer & { op: 'array' }>();

  /**
   * @param isTyped whether to assert that an element exists, for noUncheckedIndexedAccess
   * @param isLooped whether the kernel is looped. Its own arrays are then indexed without `| 0`, as V8 optimises
   *   shorter bytecode sooner.
   */
  constructor(
    private readonly kernel: string,
    private readonly isTyped: boolean,
    private readonly isLooped: boolean,
  ) {
    super();
  }

  /** A local with the name of the kernel is renamed, so that it does not shadow the function. */
  nameOf({ name }: Pick<Named, 'name'>): string {
    return Object.hasOwn(RENAMED, name) ? RENAMED[name] : name === this.kernel ? `${name}_` : name;
  }

  /** The variable that says where in its array a buffer starts, if that is not always 0. */
  offsetOf(buffer: Buffer): string | undefined {
    if (buffer.op === 'pointer') return this.nameOf(buffer);
    return buffer.op === 'parameter' && buffer.isMovable
      ? `${this.nameOf(buffer)}Offset`
      : undefined;
  }

  /** A function takes the caller's arrays and its numbers, and then the offsets. */
  slotsOf({ parameters }: Routine): { own: Named[]; moved: Buffer[] } {
    const own = unique(parameters.map((it) => (it.op === 'variable' ? it : rootOf(it))));
    return {
      own: own.filter(({ op }) => op === 'variable' || op === 'parameter'),
      moved: parameters.flatMap((it) => (it.op !== 'variable' && this.offsetOf(it) ? it : [])),
    };
  }

  protected statement(it: Statement): string | string[] {
    switch (it.op) {
      case 'let':
        return `${it.isMutable ? 'let' : 'const'} ${this.nameOf(it.variable)} = ${this.expression(it.value)};${this.noteOn(it.value)}`;
      case 'allocate':
        return [];
      case 'point':
        if (it.at.field) return `const ${this.nameOf(it.buffer)} = ${this.element(it.at)};`;
        return `const ${this.nameOf(it.buffer)} = ${this.expression(this.indexOf(it.at))};`;
      case 'store':
        return `${this.element(it.at)} = ${this.stored(it.at.buffer.type.element, it.value)};`;
      case 'call': {
        const { parameters, name } = it.callee;
        const { own, moved } = this.slotsOf(it.callee);
        const argumentFor = (slot: Named): string => {
          const fills = (each: Named): boolean =>
            each === slot || (each.op === 'pointer' && each.root === slot);
          const arg = it.args[parameters.findIndex(fills)];
          return arg.op === 'address' ? this.arrayOf(arg.buffer) : this.expression(arg);
        };
        const offsets = moved.map((slot) =>
          this.expression(this.indexOf(it.args[parameters.indexOf(slot)] as Address)),
        );
        return `${name}(${[...own.map(argumentFor), ...offsets].join(', ')});`;
      }
      default:
        return this.control(it, 'let');
    }
  }

  protected spell(it: Expression): Spelling {
    const { element } = it.type;
    switch (it.op) {
      case 'variable':
        return this.nameOf(it);
      case 'number':
        return Number.isInteger(it.value)
          ? [String(it.value), UNARY]
          : rounded(element, String(it.value));
      case 'constant':
        return rounded(element, [literalOf(it.value, element), UNARY]);
      case 'load':
        return this.load(it.at, element);
      case 'shuffle':
        throw new TypeError('JavaScript has no vectors');
      default:
        return this.operate(it.op, element, it.args);
    }
  }

  private operate(op: Operator, element: Element, args: readonly Expression[]): Spelling {
    switch (op) {
      case 'min':
      case 'max':
        return this.invoke(`Math.${op}`, args);
      case 'equal':
      case 'unequal':
        return [
          args.map((it) => this.expression(it, SUM)).join(op === 'equal' ? ' === ' : ' !== '),
          COMPARISON,
        ];
      case 'convert':
        if (element === 'f32' && args[0].type.element === 'f64')
          return rounded(element, this.spell(args[0]));
        if (isFloat(element) || !isFloat(args[0].type.element)) return this.spell(args[0]);
        return [
          `Math.min(Math.max(${this.expression(args[0])}, ${-(2 ** 31)}), ${2 ** 31 - 1}) | 0`,
          LOWEST,
        ];
      // Math.round breaks ties upward, so a large constant is added and subtracted to round to even.
      case 'nearest':
        return [
          `${this.expression(args[0], SUM)} + ${ROUNDING_BIAS.f64} - ${ROUNDING_BIAS.f64}`,
          SUM,
        ];
      case 'nanToZero':
        return [`${this.expression(args[0], SUM)} || 0`, LOWEST];
      case 'mulHigh':
        return this.invoke(`${this.kernel}_high`, args);
      case 'bitAnd':
        return this.infix(op, args);
      case 'shiftRight':
        return [`(${this.unwrappedSum(args[0])}) >> ${this.expression(args[1])}`, LOWEST];
    }
    const plain = this.infix(op, args);
    if (element === 'i32')
      return op === 'mul' ? this.invoke('Math.imul', args) : [`(${plain[0]}) | 0`, LOWEST];
    if (op === 'div' && !isFloat(element)) return `Math.floor(${plain[0]})`;
    return op === 'neg' ? plain : rounded(element, plain);
  }

  /** A shift wraps its operand to 32 bits, so the sums within that operand need not. */
  private unwrappedSum(it: Expression): string {
    if (it.op !== 'add') return this.expression(it, SUM);
    return `${this.unwrappedSum(it.args[0])} + ${this.expression(it.args[1], PRODUCT)}`;
  }

  /** The caller's arrays may be of any kind, and are read as a typed array would hold their values. */
  private load(at: Address, element: Element): Spelling {
    if (at.field) return this.element(at);
    const [stored, value] = [at.buffer.type.element, this.element(at) + (this.isTyped ? '!' : '')];
    if (rootOf(at.buffer).op !== 'parameter') return value;
    const coerced = COERCIONS[stored]?.(value);
    const asStored = coerced ? ([coerced, LOWEST] as const) : rounded(stored, value);
    return stored === 'i32' || stored === 'f64' ? rounded(element, asStored) : asStored;
  }

  private stored(element: Element, value: Expression): string {
    const text = this.expression(value);
    return element === 'f32' && value.type.element !== 'f32' ? `Math.fround(${text})` : text;
  }

  private arrayOf(buffer: Buffer): string {
    const root = rootOf(buffer);
    if (root.op === 'array') this.arrays.set(root.name, root);
    return this.nameOf(root);
  }

  private indexOf({ buffer, index }: Address): Expression {
    const offset = this.offsetOf(buffer);
    if (!offset) return index;
    const start = variable(offset, 'offset');
    // The offset goes first, so that the sum needs no parentheses.
    const isSum = index.op === 'add' || index.op === 'sub';
    return isSum
      ? {
          ...index,
          args: [this.indexOf({ op: 'address', buffer, index: index.args[0] }), index.args[1]],
        }
      : plus(start, index);
  }

  /** `| 0` spares V8 an overflow check on every index. */
  private element(at: Address): string {
    if (at.field) return `${this.nameOf(at.buffer)}.${at.field.name}`;
    const [index, root] = [this.indexOf(at), rootOf(at.buffer)];
    const isBare = !('args' in index) || (this.isLooped && root.op !== 'parameter');
    return `${this.arrayOf(root)}[${isBare ? this.expression(index) : `(${this.expression(index)}) | 0`}]`;
  }
}
