/**
 * The macros and types that kernels share. Any number of generated files, of any release, may meet in
 * one translation unit. C lets a macro be defined again with the same text, so one whose text
 * changes gets a new name.
 */
import { bytesOf } from '../../code/stack.js';
import type { Type } from '../../code/tree.js';
import { transposeStages } from '../../lower/shuffles.js';
import { range } from '../../util/arrays.js';
import { block, indent } from '../../util/lines.js';
import { C_TYPES, tagOf } from './syntax.js';

/** Text that defines a name. It is printed only where code uses it. */
export interface Macro {
  readonly name: string;
  readonly text: string;
  readonly needs?: readonly Macro[];
  /** Whether it includes compiler headers, which must come before our pragmas. */
  readonly includes?: boolean;
  /** Gives the same macro for another number of lanes. Templates need this. */
  readonly atWidth?: (lanes: number) => Macro;
}

/** @param rest its parameters and body, a line at a time */
export function define(name: string, needs: readonly Macro[], ...rest: string[]): Macro {
  return {
    name,
    needs,
    text: [`#define ${name}${rest[0]}`, ...indent(rest.slice(1))].join(' \\\n'),
  };
}

/** A macro with the body of the first condition that holds, or else the last. */
export function firstOf(
  branches: readonly (readonly [condition: string, macro: Macro])[],
  otherwise: Macro,
): Macro {
  const lines = branches.flatMap(([condition, { text }], i) => [
    `#${i > 0 ? 'el' : ''}if ${condition}`,
    text,
  ]);
  return {
    name: otherwise.name,
    needs: [...branches.map(([, macro]) => macro), otherwise].flatMap(({ needs = [] }) => needs),
    text: [...lines, '#else', otherwise.text, '#endif'].join('\n'),
  };
}

export function either(condition: string, then: Macro, otherwise: Macro): Macro {
  return firstOf([[condition, then]], otherwise);
}

export const ATTRIBUTE = either(
  'defined(__GNUC__) || defined(__clang__)',
  define('DCTGEN_GNU', [], '(...) __attribute__((__VA_ARGS__))'),
  define('DCTGEN_GNU', [], '(...)'),
);

/** A small function that every call inlines. */
export function inline(head: string, name: string, parameters: string, ...body: string[]): Macro {
  const text = block(
    `static inline DCTGEN_GNU(always_inline, unused) ${head} ${name}(${parameters})`,
    body,
  );
  return { name, text: text.join('\n'), needs: [ATTRIBUTE] };
}

/** Keeps a function's calls. gcc 12 on AArch64 based a loop's address on null, and then took the function for pure. */
export const HAS_EFFECT = either(
  'defined(__GNUC__) && !defined(__clang__)',
  define('DCTGEN_HAS_EFFECT', [], ' __asm__("" ::: "memory") // or gcc may drop the call'),
  define('DCTGEN_HAS_EFFECT', [], ' (void)0'),
);

export const PREFETCH = define(
  'DCTGEN_FETCH',
  [],
  '(at, count)',
  'for (size_t next = 0; next < (count); next += 64 / sizeof *(at)) __builtin_prefetch(at + next, 0, 2)',
);

export const SHIFT: Macro = {
  name: 'DCTGEN_ROUND',
  text: `// x / 2^bits to the nearest integer, ties to even. >> must keep the sign, as it does everywhere.
#define DCTGEN_ROUND(x, bits) (((x) + (((x) >> bits) & 1) + (((int32_t)1 << (bits - 1)) - 1)) >> bits)`,
};

export const REGISTER_CHOICE: Macro = {
  name: 'DCTGEN_VECTOR_BYTES',
  text: `// The register size to use. Define it yourself as 0, 16, 32 or 64 to overrule the choice.
#ifndef DCTGEN_VECTOR_BYTES
#define DCTGEN_CHOSE_BYTES
#if !defined(__clang__) && (!defined(__GNUC__) || __GNUC__ < 5)
#define DCTGEN_VECTOR_BYTES 0
#elif !defined(__clang__) && (defined(_WIN32) || defined(__CYGWIN__)) && defined(__SSE2__)
#define DCTGEN_VECTOR_BYTES 16 // gcc misaligns wider spills here: its bug 54412
#elif defined(__AVX512F__)
#define DCTGEN_VECTOR_BYTES 64
#elif defined(__AVX2__)
#define DCTGEN_VECTOR_BYTES 32
#elif defined(__SSE2__) || defined(__ARM_NEON) || defined(__wasm_simd128__)
#define DCTGEN_VECTOR_BYTES 16
#else
#define DCTGEN_VECTOR_BYTES 0
#endif
#endif`,
};

export const LOAD = define('DCTGEN_GET', [], '(type, from) (*(const type##_loose *)(from))');
export const STORE = define(
  'DCTGEN_PUT',
  [],
  '(type, to, value) (*(type##_loose *)(to) = (value))',
);
export const SPLAT = define('DCTGEN_SPLAT', [], '(type, x) ((x) - __extension__(type){0})');

export const SHUFFLE: Macro = {
  name: 'DCTGEN_SHUFFLE',
  text: `#ifdef __clang__
#define DCTGEN_SHUFFLE __builtin_shufflevector
#else
#define DCTGEN_MASK(a) __typeof__((a < a)[0]) __attribute__((vector_size(sizeof(a))))
#define DCTGEN_SHUFFLE(a, b, ...) __builtin_shuffle(a, b, __extension__(DCTGEN_MASK((a))){__VA_ARGS__})
#endif`,
};

export const UNFUSED = either(
  'defined(__clang__)',
  define('DCTGEN_UNFUSED', [], ''),
  define('DCTGEN_UNFUSED', [], ' __attribute__((optimize("fp-contract=off")))'),
);

/** Defines a vector type, and its unaligned twin, whose name ends in `_loose`. */
export function vectorType(type: Type): Macro {
  if (type.lanes === 1) return singleLane(type);
  const [name, size] = [`dctgen_v${type.lanes}${type.element}`, `vector_size(${bytesOf(type)})`];
  const text = `#if DCTGEN_VECTOR_BYTES && !defined(${name})
#define ${name} ${name}
typedef ${C_TYPES[type.element]} ${name} __attribute__((${size})), ${name}_loose __attribute__((${size}, aligned(1), may_alias));
#endif`;
  return { name, text, needs: [REGISTER_CHOICE] };
}

/** Defines a vector type of one lane, so that templates serve scalars too. */
function singleLane({ element }: Type): Macro {
  const name = `dctgen_v1${element}`;
  return {
    name,
    text: `#ifndef ${name}\n#define ${name} ${name}\ntypedef ${C_TYPES[element]} ${name}, ${name}_loose;\n#endif`,
  };
}

export function reversal(lanes: number): Macro {
  const name = `DCTGEN_BACK${lanes}`;
  const mask = range(lanes).reverse().join(', ');
  const macro =
    lanes === 1
      ? define(name, [], '(v) (v)')
      : define(name, [SHUFFLE], `(v) DCTGEN_SHUFFLE(v, v, ${mask})`);
  return { ...macro, atWidth: reversal };
}

const LIST = define('DCTGEN_LIST', [], '(...) __VA_ARGS__');

function exchange(rows: number): Macro {
  const name = `DCTGEN_TRADE${rows}`;
  if (rows > 2) {
    const half = exchange(rows / 2);
    const calls = ['pair', `pair + ${rows / 4}`].map(
      (pair) => `${half.name}(v, ${pair}, __VA_ARGS__)`,
    );
    return define(name, [half], `(v, pair, ...) ${calls.join(' ')}`);
  }
  const { text, needs } = define(
    name,
    [LIST, SHUFFLE],
    '(v, pair, d, low, high) {',
    'vec *const two = v + (pair) + (pair) / d * d, a = two[0], b = two[d];',
    'two[0] = DCTGEN_SHUFFLE(a, b, DCTGEN_LIST low), two[d] = DCTGEN_SHUFFLE(a, b, DCTGEN_LIST high); }',
  );
  return {
    name,
    needs,
    text: `// Rows d apart are shuffled in pairs, which trades one bit of the row for one of the lane.\n${text}`,
  };
}

/** The macro (v) transposes an array of `vec` in place. */
export function transposition(side: number, type: Type): Macro {
  const each = exchange(side);
  const stages = transposeStages(side, type).map(
    ({ distance, low, high }) =>
      `${each.name}(v, 0, ${distance}, (${low.join()}), (${high.join()}))`,
  );
  return define(`DCTGEN_FLIP${side}_${tagOf(type)}`, [each], '(v)', ...stages);
}
