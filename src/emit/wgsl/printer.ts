/** Spells a graph's statements in WGSL. A `ShaderAccess` spells its inputs, outputs and tables. */
import { at, fixedValue, load, parameter, store, typeOf, variable } from '../../code/build.js';
import type { Expression, Rounding, Statement } from '../../code/tree.js';
import type { Factor } from '../../ir/factor.js';
import type { Graph } from '../../ir/graph.js';
import { Expander } from '../../lower/expand.js';
import { lowerGraph } from '../../lower/graph.js';
import type { Spec } from '../../spec/spec.js';
import { range } from '../../util/arrays.js';
import { CurlyPrinter, PRODUCT, type Spelling, UNARY } from '../curly.js';
import { literalOf } from '../literals.js';
import { printRounding } from './rounding.js';

export interface ShaderAccess {
  read(input: number): string;
  write(output: number, value: string): string;
  /** The constant for the current line. */
  table?(factor: Factor): string;
}

/** Each thread is one lane of the graph. */
export function printGraph(graph: Graph, { precision, fma }: Spec, access: ShaderAccess): string[] {
  const type = typeOf(precision === 'f32' ? 'f32' : 'i32');
  const ends = parameter('ends', type, false);
  const body = lowerGraph(graph, type, fma, {
    read: (index) => load(at(ends, index)),
    write: (index, value) => store(at(ends, index), value),
    table: (factor) => variable(access.table!(factor), type),
  });
  return new WgslPrinter(access).statements(new Expander(['rounding shifts']).statements(body));
}

/** The statements that return a value as this type. */
export function printReturn(type: string, value: Expression, rounding?: Rounding): string[] {
  const printer = new WgslPrinter();
  const mayBeNaN = value.op === 'nanToZero';
  const text = printer.expression(mayBeNaN ? value.args[0] : value);
  const ending = rounding
    ? [`let given = ${text};`, ...printRounding('given', rounding, mayBeNaN)]
    : [`return ${type === value.type.element ? text : `${type}(${text})`};`];
  return [...printer.before, ...ending];
}

class WgslPrinter extends CurlyPrinter {
  /** The statements that must precede the expressions that have been printed. */
  readonly before: string[] = [];

  constructor(private readonly access?: ShaderAccess) {
    super();
  }

  protected statement(it: Statement): string | string[] {
    if (it.op === 'store')
      return this.access!.write(fixedValue(it.at.index)!, this.expression(it.value));
    if (it.op !== 'let') return this.control(it);
    const { name, type } = it.variable;
    const head = it.value.op === 'constant' ? `const ${name}: ${type.element}` : `let ${name}`;
    return `${head} = ${this.expression(it.value)};${this.noteOn(it.value)}`;
  }

  protected spell(it: Expression): Spelling {
    switch (it.op) {
      case 'variable':
        return it.name;
      case 'number':
        return it.value === 0
          ? `${it.type.element}()`
          : [literalOf(it.value, it.type.element), UNARY];
      case 'constant':
        return [literalOf(it.value, it.type.element), UNARY];
      case 'load':
        return this.access!.read(fixedValue(it.at.index)!);
      case 'fma':
      case 'max':
      case 'clamp':
        return this.invoke(it.op, it.args);
      case 'product': {
        const [a, b] = it.args.map((arg) => this.expression(arg));
        // A product near the limit of 32 bits saturates, as it is beyond the range of any input anyway.
        return `select(${a} * ${b}, sign(${a}) * 0x7fffffff, abs(f32(${a})) * f32(${b}) > ${1.5 * 2 ** 30}.0)`;
      }
      case 'quotient': {
        const [a, b] = it.args.map((arg) => this.expression(arg));
        this.before.push(
          `let size = u32(abs(${a}));`,
          `let by = u32(${b});`,
          'let whole = size / by;',
        );
        return [
          `sign(${a}) * select(i32(whole + u32(2 * (size % by) + (whole & 1) > by)), 0x7fffffff, by == 0)`,
          PRODUCT,
        ];
      }
      case 'convert':
        return this.invoke(it.type.element, it.args);
      // A thread holds one lane, so the only shuffles are blends. The test lists the lanes that differ from the last.
      case 'shuffle': {
        const isSecond = it.mask.map((place) => place >= it.mask.length);
        const [usual, other] = (isSecond.at(-1) ? it.args.toReversed() : it.args).map((arg) =>
          this.expression(arg),
        );
        const lanes = range(it.mask.length).filter((lane) => isSecond[lane] !== isSecond.at(-1));
        return `select(${usual}, ${other}, ${lanes.map((lane) => `line == ${lane}`).join(' || ')})`;
      }
      default:
        return this.infix(it.op, it.args);
    }
  }
}
