/** Breaks a long line as rustfmt would: a comment between words, and code at its outermost separators. */
import { cheapest } from '../../util/arrays.js';
import { LONGEST_LINE, STEP } from './style.js';

/** Text, or what stands between a pair of brackets. */
type Piece = string | { readonly open: string; readonly inside: Piece[]; readonly close: string };

const TOKEN = /"(?:\\.|[^"\\])*"|\|[$a-z][\w$:, ]*\||[[\](){}]|[;,] | (?:[-+]|&&) |[^]/g;

export function wrapped(line: string): string[] {
  if (line.length <= LONGEST_LINE) return [line];
  const [, margin, mark, text, note] = /^( *)(\/\/[/!]? +)?(.*?)(?: (\/\/ .*))?$/.exec(line)!;
  if (note && !mark) return [note, text].flatMap((it) => wrapped(margin + it));
  // The command that made the file must stay on one line, to be pasted.
  if (mark && text.startsWith('dctgen ')) return [line];
  if (mark) return filled(line.slice(margin.length + mark.length).split(/(?<= )/), margin + mark);
  return broken(parsed(text.match(TOKEN)!.reverse()), margin);
}

/** Nests the tokens, which are given in reverse. A bracket that closes on another line stays plain text. */
function parsed(tokens: string[], isInside = false): Piece[] {
  const pieces: Piece[] = [];
  while (tokens.length > 0 && !(isInside && ')]}'.includes(tokens.at(-1)!))) {
    const token = tokens.pop()!;
    const inside = '([{'.includes(token) ? parsed(tokens, true) : undefined;
    const close = inside && tokens.pop();
    pieces.push(...(close ? [{ open: token, inside, close }] : [token, ...(inside ?? [])]));
  }
  return pieces;
}

function textOf(pieces: readonly Piece[]): string {
  return pieces
    .map((it) => (typeof it === 'string' ? it : it.open + textOf(it.inside) + it.close))
    .join('');
}

function filled(words: readonly string[], margin: string): string[] {
  const lines = [margin];
  for (const word of words) {
    if ((lines.at(-1)! + word).trimEnd().length > LONGEST_LINE && lines.at(-1) !== margin)
      lines.push(margin);
    lines[lines.length - 1] += word;
  }
  return lines.map((it) => it.trimEnd());
}

function splitAfter(
  pieces: readonly Piece[],
  isSeparator: (piece: Piece, i: number) => boolean,
): Piece[][] {
  const parts: Piece[][] = [[]];
  pieces.forEach((it, i) => {
    parts.at(-1)!.push(it);
    if (isSeparator(it, i) && i < pieces.length - 1) parts.push([]);
  });
  return parts;
}

function broken(pieces: readonly Piece[], margin: string, splitsAlways = false): string[] {
  const whole = margin + textOf(pieces).trim();
  const fits = whole.length <= LONGEST_LINE;
  const statements = splitAfter(pieces, (it) => it === '; ');
  if (statements.length > 1 && (splitsAlways || !fits))
    return statements.flatMap((it) => broken(it, margin));
  if (fits) return [whole];
  const attribute = pieces.findIndex((it) => it !== ' ');
  if (pieces[attribute] === '#' && pieces.length > attribute + 2)
    return [pieces.slice(0, attribute + 2), pieces.slice(attribute + 2)].flatMap((it) =>
      broken(it, margin),
    );
  const items = splitAfter(pieces, (it) => it === ', ');
  const isList = items.length > 1 && !/^(pub |fn |impl)/.test(whole.trim());
  if (isList && items.every((it) => textOf(it).length <= 12))
    return filled(items.map(textOf), margin);
  if (isList) return items.flatMap((it) => broken(it, margin));
  const terms = splitAfter(
    pieces,
    (_, i) =>
      /^ \S+ $/.test(textOf(pieces.slice(i + 1, i + 2))) && typeof pieces[i + 1] === 'string',
  );
  if (terms.length > 1) return terms.flatMap((it, i) => broken(it, margin + (i > 0 ? STEP : '')));
  const groups = pieces.filter((it) => typeof it !== 'string');
  const longest =
    groups.findLast(({ open }) => open === '{') ?? cheapest(groups, (it) => -textOf([it]).length);
  if (!longest) return [whole];
  const at = pieces.indexOf(longest);
  // A lone bracket or call within brackets opens on the same line.
  const last = longest.inside.at(-1);
  if (typeof last === 'object' && /^\w*$/.test(textOf(longest.inside.slice(0, -1)))) {
    const open = longest.open + textOf(longest.inside.slice(0, -1)) + last.open;
    return broken(
      pieces.with(at, { open, inside: last.inside, close: last.close + longest.close }),
      margin,
    );
  }
  return [
    ...broken([...pieces.slice(0, at), longest.open], margin),
    ...broken(longest.inside, margin + STEP, longest.open === '{'),
    ...broken([longest.close, ...pieces.slice(at + 1)], margin),
  ];
}
