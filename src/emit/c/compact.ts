/** Shortens vector code, which repeats what the scalar kernel spells out a statement to a line. */
const LONGEST_LINE = 96;

/** Statements of one kind share a line. The pattern's group is what a later one adds to it. */
const KINDS = [
  { pattern: /^const vec (\w+ = .+;)$/, separator: ', ', most: 2 },
  { pattern: /^const \w+ (K\w+ = [^;]+;)/, separator: ', ', most: 4 },
  { pattern: /^(\w+\[\d+\] = .+;)$/, separator: '; ', most: 4 },
];

export function compact(statements: readonly string[]): string[] {
  const lines: string[] = [];
  const kinds = statements.map((it) => KINDS.find(({ pattern }) => pattern.test(it)));
  let onLine = 0;
  statements.forEach((statement, i) => {
    const kind = kinds[i];
    const hasRoom = kind && kind === kinds[i - 1] && onLine < kind.most;
    const joined =
      hasRoom && !isButterfly(statement, statements[i + 1])
        ? `${lines.at(-1)!.slice(0, -1)}${kind.separator}${kind.pattern.exec(statement)![1]}`
        : undefined;
    onLine = joined && joined.length <= LONGEST_LINE ? onLine + 1 : 1;
    if (onLine > 1) lines[lines.length - 1] = joined!;
    else lines.push(statement.replace(/ \/\/ .*/, ''));
  });
  return lines;
}

/** Its two halves stay together. */
function isButterfly(first: string, second = ''): boolean {
  const [a, b] = [first, second].map((it) =>
    /^const vec \w+ = (.+ [+-] .+)/.exec(it)?.[1].replace(/[+-]/g, ''),
  );
  return a !== undefined && a === b;
}
