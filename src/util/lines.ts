/** Lines of generated text. */

export function indent(lines: readonly string[]): string[] {
  return lines.map((line) => (line === '' || line.startsWith('#') ? line : `  ${line}`));
}

export function block(head: string, body: readonly string[]): string[] {
  return [`${head} {`, ...indent(body), '}'];
}

/** The paragraphs that are not empty, with a blank line between them. */
export function paragraphs(parts: readonly (readonly string[])[]): string[] {
  const spaced = parts.filter(({ length }) => length > 0).flatMap((lines) => [[''], lines]);
  return ([] as string[]).concat(...spaced.slice(1));
}

export function comment(lines: readonly string[]): string[] {
  return lines.map((line) => `// ${line}`.trimEnd());
}

/** A comma-separated list, filled into lines. */
export function fill(items: readonly string[], width = 96): string[] {
  const lines: string[] = [];
  for (const item of items) {
    const last = lines.at(-1);
    if (last !== undefined && last.length + item.length + 2 <= width) {
      lines[lines.length - 1] = `${last} ${item},`;
    } else {
      lines.push(`${item},`);
    }
  }
  return lines;
}

/** Multiples of variables and a number, written as a sum with no needless 0 or 1. */
export function linear(terms: readonly (readonly [number, string])[], constant = 0): string {
  const written = terms
    .filter(([times]) => times !== 0)
    .map(([times, variable]) => `${times} * ${variable}`.replace(/^(-?)1 \* /, '$1'));
  const [added, taken] = [false, true].map((it) =>
    written.filter((term) => term.startsWith('-') === it),
  );
  const number = constant !== 0 || added.length === 0 ? [constant] : [];
  return [...added, ...number, ...taken].join(' + ').replaceAll('+ -', '- ');
}

export function mentions(statements: readonly string[], variable: string): boolean {
  const word = new RegExp(`\\b${variable}\\b`);
  return statements.some((statement) => statement.includes(variable) && word.test(statement));
}
