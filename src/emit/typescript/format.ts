/**
 * Prettier over a module whose bulk is thousands of like statements, and long lists of numbers.
 *
 * Prettier's layout depends on the lengths of tokens, not on which digits they hold. So it formats
 * one statement of each shape, and the real digits are put back: the same text, many times sooner.
 */
import { format, type Options } from 'prettier';
import { unique } from '../../util/arrays.js';
import { fill } from '../../util/lines.js';

const DIGIT = /\d/g;
/** Fewer statements or numbers than this are left to prettier. */
const FEWEST_SET_ASIDE = 64;

const isSimple = (line: string): boolean => !/[{}]$/.test(line);
const shapeOf = (statement: string): string => statement.trim().replace(DIGIT, '1');

/** The statements and lists that placeholders stand for until the module is formatted. */
export class Bulk {
  private readonly runs: { depth: number; statements: readonly string[] }[] = [];
  private readonly lists: (readonly string[])[] = [];
  private readonly width: number;

  constructor(private readonly style: Options) {
    this.width = style.printWidth ?? 80;
  }

  /** A function's body, with a placeholder for each long run of simple statements. */
  body(lines: readonly string[]): string[] {
    const abridged: string[][] = [];
    for (let start = 0, end = 1; start < lines.length; start = end++) {
      while (end < lines.length && isSimple(lines[start]) && isSimple(lines[end])) end++;
      const statements = lines.slice(start, end);
      const depth = 1 + lines[start].search(/\S/) / 2;
      const isLong = statements.length >= FEWEST_SET_ASIDE;
      abridged.push(isLong ? [`$run(${this.runs.push({ depth, statements }) - 1});`] : statements);
    }
    return abridged.flat();
  }

  /** The inside of an array literal. A long list becomes a placeholder: two numbers too wide for any line. */
  list(numbers: readonly string[]): string {
    if (numbers.length < Math.max(FEWEST_SET_ASIDE, this.width) || this.width > 1000)
      return numbers.join(', ');
    return `${this.lists.push(numbers)}.${'9'.repeat(Math.max(30, this.width))}, 0`;
  }

  async format(module: string): Promise<string> {
    const formatted = await this.pretty(module);
    const newline = /\r?\n|\r/.exec(formatted)![0];
    const layouts = new Map<number, Map<string, string>>();
    for (const depth of unique(this.runs.map((run) => run.depth))) {
      layouts.set(depth, await this.layoutsAt(depth, newline));
    }
    const printRun = ({ depth, statements }: Bulk['runs'][number]): string[] =>
      statements.map((statement) => {
        const digits = statement.match(DIGIT) ?? [];
        let next = 0;
        return layouts
          .get(depth)!
          .get(shapeOf(statement))!
          .replace(DIGIT, () => digits[next++]);
      });
    return formatted
      .replace(
        /^([ \t]+)(\d+)\.9{30,},\s+0(,?)/gm,
        (_, indent: string, index: string, end: string) =>
          this.printList(this.lists[Number(index) - 1], indent, end).join(newline),
      )
      .replace(/^[ \t]*\$run\(\s*(\d+),?\s*\);?/gm, (_, index: string) =>
        printRun(this.runs[Number(index)]).join(newline),
      );
  }

  /** On long functions, babel-ts is ten times as fast as prettier's typescript parser. */
  private pretty(text: string): Promise<string> {
    return format(text, { ...this.style, parser: 'babel-ts' });
  }

  /** How prettier lays out each shape of statement, inside this many braces. */
  private async layoutsAt(depth: number, newline: string): Promise<Map<string, string>> {
    const runs = this.runs.filter((run) => run.depth === depth);
    const shapes = unique(runs.flatMap(({ statements }) => statements.map(shapeOf)));
    const sample = await this.pretty(
      `${'{\n'.repeat(depth)}${shapes.join('\n\n')}${'\n}'.repeat(depth)}`,
    );
    const layouts = sample
      .slice(sample.lastIndexOf('{') + 1 + newline.length, sample.indexOf('}'))
      .trimEnd()
      .split(newline + newline);
    return new Map(shapes.map((shape, index) => [shape, layouts[index]]));
  }

  /** @param end a trailing comma, or nothing */
  private printList(numbers: readonly string[], indent: string, end: string): string[] {
    const columns =
      this.width - indent.replaceAll('\t', ' '.repeat(this.style.tabWidth ?? 2)).length;
    const written = numbers.map((number) => number.replace('e+', 'e'));
    return fill(written, columns, end).map((line) => indent + line);
  }
}
