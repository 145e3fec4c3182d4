/** Numbers as source code spells them: hex floats, digit separators, casts, and a macro around each. */
import { quote } from '../usage-error.js';
import { isNumber, isWord, kindOf, refuse, type Token } from './tokens.js';

const HEX_FLOAT = /^([+-]?)0x([\da-f]*)\.?([\da-f]*)p([+-]?\d{1,4})[fl]?$/i;
const SIGNED_HEX = /^([+-])(0x[\da-f]+)u?l{0,2}$/i;
/** A decimal integer needs its digits in groups of three, so that a date such as 2024_01_05 stays a word. */
const SEPARATED = /^[+-]?(?:0[xb]|\d[\d_']*\.|\d{1,3}(?:[_']\d{3})+(?![\d_']))/i;

const NAME = /^([+-]?)([a-z_][\w.:<>!]*)$/i;
/** These functions change their argument, whereas a macro only says how it is stored. */
const FUNCTION =
  /(?:^|[.:])(?:sqrt|cbrt|a?sin|a?cos|a?tan|exp2?|log(?:2|10)?|f?abs|round|floor|ceil|neg)f?$/i;
const SIGNED_BITS: Readonly<Record<string, number>> = {
  int8_t: 8,
  int16_t: 16,
  short: 16,
  int32_t: 32,
  int: 32,
};

/** A number, with the index after its last token. */
interface Literal {
  readonly value: Token;
  readonly end: number;
}

/** Replaces each such number by one token in plain decimal. */
export function withPlainLiterals(spelt: readonly Token[]): Token[] {
  const tokens = spelt.map(plainNumber);
  const items: (Literal & { start: number })[] = [];
  for (let start = 0; start < tokens.length; start++) {
    const item = valueAt(tokens, start);
    if (item) items.push({ ...item, start });
    start = item ? item.end - 1 : start;
  }
  // A value counts only beside another in a list, which rules out `aligned(16)` and a title's `Table(1)`.
  const areNeighbours = (a?: (typeof items)[number], b?: (typeof items)[number]): boolean => {
    if (!a || !b) return false;
    if (a.end === b.start) return !!a.value.macro && a.value.macro === b.value.macro;
    return a.end + 1 === b.start && tokens[a.end].text === ',';
  };
  const plain: (Token | undefined)[] = [...tokens];
  items.forEach((item, i) => {
    if (!areNeighbours(items[i - 1], item) && !areNeighbours(item, items[i + 1])) return;
    plain.fill(undefined, item.start, item.end)[item.start] = item.value;
  });
  return plain.filter((it) => it !== undefined);
}

function plainNumber(token: Token): Token {
  if (!isWord(token)) return token;
  const joined = SEPARATED.test(token.text)
    ? token.text.replace(/(?<=[\da-f])(?:'|_(?!f32|f64))(?=[\da-f])/gi, '')
    : token.text;
  const [, sign, whole, fraction, exponent] = HEX_FLOAT.exec(joined) ?? [];
  const text = exponent
    ? `${sign}${Number(`0x${whole}${fraction}`) * 2 ** (Number(exponent) - 4 * fraction.length)}`
    : joined.replace(SIGNED_HEX, (_, prefix: string, digits: string) => prefix + BigInt(digits));
  return kindOf(text) === 'number' ? { ...token, kind: 'number', text, macro: '' } : token;
}

/** Reads a number with any casts and macro around it. */
function valueAt(tokens: readonly Token[], at: number, depth = 0): Literal | undefined {
  const [first, second] = [tokens.at(at), tokens.at(at + 1)];
  if (!first || depth > 4) return undefined;
  if (isNumber(first)) {
    const isCast = second?.text === 'as' && NAME.test(tokens.at(at + 2)?.text ?? '');
    return isCast ? { value: { ...first, macro: '' }, end: at + 3 } : { value: first, end: at + 1 };
  }
  const inParentheses = (open: number): Literal | undefined => {
    const inner = tokens.at(open)?.text === '(' ? valueAt(tokens, open + 1, depth + 1) : undefined;
    if (!inner || tokens.at(inner.end)?.text !== ')') return undefined;
    return { ...inner, end: inner.end + 1 };
  };
  if (first.text === '(') {
    const close = at + 1 + tokens.slice(at + 1, at + 5).findIndex(({ text }) => !NAME.test(text));
    if (close <= at + 1 || tokens[close].text !== ')') return undefined;
    const operand = valueAt(tokens, close + 1, depth + 1) ?? inParentheses(close + 1);
    const type = tokens.slice(at + 1, close).map(({ text }) => text);
    return operand && { ...operand, value: cast(operand.value, type.join(' ')) };
  }
  const [, sign, macro] = NAME.exec(first.text) ?? [];
  const isNegatedCast = first.text === '-' && second?.text === '(';
  const inner = macro ? inParentheses(at + 1) : isNegatedCast && valueAt(tokens, at + 1, depth + 1);
  if (!inner) return undefined;
  const value = { ...inner.value, macro: `${macro ?? ''}${inner.value.macro ?? ''}` };
  return { ...inner, value: sign === '-' || isNegatedCast ? negated(value) : value };
}

/** A cast to a signed type makes a large hex number negative. */
function cast(token: Token, type: string): Token {
  const [hex] = /^0x[\da-f]+/i.exec(token.text) ?? [];
  const bits = Object.hasOwn(SIGNED_BITS, type) && SIGNED_BITS[type];
  const text = hex && bits ? String(BigInt.asIntN(bits, BigInt(hex))) : token.text;
  return { ...token, text, macro: token.macro ?? '' };
}

function negated(token: Token): Token {
  const text = token.text.startsWith('-') ? token.text.slice(1) : token.text.replace(/^\+?/, '-');
  return { ...plainNumber({ ...token, kind: kindOf(text), text }), macro: token.macro };
}

/** A macro can be ignored only if it wraps every value, though a zero may go without it. */
export function checkMacros(numbers: readonly Token[]): void {
  const wrapped = numbers.find(({ macro }) => macro);
  if (!wrapped) return;
  const [name, remedy] = [quote(wrapped.macro), 'write out the numbers that result'];
  if (FUNCTION.test(wrapped.macro!)) refuse(wrapped, `${name} changes the table; ${remedy}`);
  const other = numbers.find(
    ({ macro, text }) => macro !== wrapped.macro && !/^0(?:\.0*)?f?$/.test(text),
  );
  if (other) refuse(other, `${name} is around some values, but not ${other.text}; ${remedy}`);
}
