/** Lines of generated text. */

/** Indents by one level, but leaves C's directives in the first column. */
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

export function comment(text: string | readonly string[] = [], mark = '//'): string[] {
  return [text].flat().map((line) => `${mark} ${line}`.trimEnd());
}

/** A comma-separated list, filled into lines. */
export function fill(items: readonly string[], width = 96, end = ',', space = ' '): string[] {
  const lines: string[] = [];
  items.forEach((item, index) => {
    const [last, text] = [lines.at(-1), item + (index < items.length - 1 ? ',' : end)];
    if (last !== undefined && last.length + text.length < width)
      lines[lines.length - 1] = `${last}${space}${text}`;
    else lines.push(text);
  });
  return lines;
}

/** Multiples of variables and a number, written as a sum with no needless 0 or 1. */
export function linear(terms: readonly (readonly [number, string])[], constant = 0): string {
  const written = terms
    .filter(([times]) => times !== 0)
    .map(([times, variable]) => `${times} * ${variable}`.replace(/^(-?)1 \* /, '$1'));
  const added = written.filter((term) => !term.startsWith('-'));
  const subtracted = written.filter((term) => term.startsWith('-'));
  const number = constant !== 0 || added.length === 0 ? [constant] : [];
  return [...added, ...number, ...subtracted].join(' + ').replaceAll('+ -', '- ');
}

/** A file's text, in which every line is ended. */
export function fileText(lines: readonly string[]): string {
  return `${lines.join('\n')}\n`;
}
