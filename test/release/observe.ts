// What users can see of a build of dctgen. The same code records a release and checks this one.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { load } from '../support/kernels.js';
import { run } from '../support/tools.js';

const inText = (pattern) => (generated) => (generated.header ?? generated.code).match(pattern);

function scriptDeclarations({ code }) {
  const { statements } = ts.createSourceFile('k.ts', code, ts.ScriptTarget.ES2022, true);
  return statements
    .filter((it) => it.getText().startsWith('export '))
    .map((it) => {
      if (!ts.isFunctionDeclaration(it)) return it.getText().match(/^export \w+ \w+/)[0];
      const parameters = it.parameters.map((each) => each.getText()).join(', ');
      return `export function ${it.name.text}(${parameters})${it.type ? `: ${it.type.getText()}` : ''}`;
    });
}

/** Instantiating it also shows that it imports nothing. */
function wasmDeclarations({ binary }) {
  const module = new WebAssembly.Module(binary);
  const { exports } = new WebAssembly.Instance(module);
  return WebAssembly.Module.exports(module).map(({ kind, name }) =>
    kind === 'function' ? `function ${name} of ${exports[name].length}` : `${kind} ${name}`,
  );
}

/** A host knows a binding by its number, so its name is left out. */
function wgslDeclarations({ code, report: { name } }) {
  const patterns = [
    String.raw`fn ${name}(?:_scale_at)?\([^{]*`,
    String.raw`fn ${name}_(?:batch|image)\b`,
    String.raw`const ${name}_scale\b`,
    '@group[^>]*>',
  ];
  return code.match(new RegExp(`^(?:${patterns.join('|')})`, 'gm'));
}

function cDeclarations(generated) {
  const name = String.raw`${generated.report.name}(?:_(?:batch|strided|image|columns|stream|prepare|scale|to_float))?`;
  const pattern = String.raw`^(?:static inline |extern )?(?:void|int|const \w+) ${name}\b[^={;]*;`;
  return inText(new RegExp(pattern, 'gm'))(generated);
}

/** Those outside the private modules, with no regard to where rustfmt breaks them. */
function rustDeclarations({ code }) {
  const items = code.match(/^pub (?:fn [^{]*|struct \w+|static [^=]*)/gm);
  return items.map((it) => it.replace(/(?<=\()\s+|,\s+(?=\))/g, ''));
}

const DECLARATIONS = {
  c: cDeclarations,
  rust: rustDeclarations,
  ts: scriptDeclarations,
  js: scriptDeclarations,
  wasm: wasmDeclarations,
  wgsl: wgslDeclarations,
  verilog: inText(/^ *(?:module \w+|(?:in|out)put wire .*?\w+(?=,|$))/gm),
};

export const declarationsIn = (generated, target) =>
  DECLARATIONS[target](generated).map((it) => it.replace(/\s+/g, ' ').trim());

/** What a caller sets aside for a stream, in C and JavaScript. */
export function stateBytesOf({ code, header, report: { name } }, { target }) {
  if (target === 'js') return load(code)[`${name}_state`]?.().byteLength;
  if (target !== 'c' || !(header ?? code).includes(`${name}_stream(`)) return undefined;
  const input = `${header ?? code}\nint state_bytes = sizeof(${name}_state);`;
  const assembly = run('gcc', ['-S', '-xc', '-', '-o', '-'], { input });
  return Number(/state_bytes:\s+\.\w+\s+(\d+)/.exec(assembly)[1]);
}

/** The C macros that files share, each with a hash of every text that it has under some condition. */
export function macrosIn(code) {
  const macros = {};
  for (const [, name, text] of code
    .replaceAll('\\\n', ' ')
    .matchAll(/^#define (DCTGEN_(?!KERNEL_)\w+)(.*)/gm)) {
    const tokens = text
      .replace(/\/\/.*/, '')
      .replace(/\s+/g, ' ')
      .trimEnd();
    const hash = createHash('sha256').update(tokens).digest('hex').slice(0, 8);
    macros[name] = [...new Set([...(macros[name] ?? []), hash])];
  }
  return macros;
}

export function countsIn({ mul, add, fma, neg, shift }) {
  return { mul, add, fma, neg, shift };
}

/** Every path in a JSON value, with its type: "[].integer.errorBound: number". */
function fieldsOf(value, path = '') {
  if (Array.isArray(value)) return value.flatMap((item) => fieldsOf(item, `${path}[]`));
  if (typeof value !== 'object') return [`${path}: ${typeof value}`];
  return Object.entries(value).flatMap(([key, item]) => fieldsOf(item, `${path}.${key}`));
}

const output = (root, command) =>
  run(process.execPath, [join(root, 'bin/dctgen.js'), ...command.trim().split(' ')]);

export const jsonFields = (root, command) => [
  ...new Set(fieldsOf(JSON.parse(output(root, command)))),
];

export function flagsOf(root, command) {
  const listedBy = (help) =>
    output(root, `${command} ${help}`).match(/(?<=^ {2}(?:-\w, )?)--[\w-]+/gm);
  const common = listedBy('--help');
  return common.includes('--help-all') ? listedBy('--help-all') : common;
}

/** Values and types. */
export const exportsOf = (root) =>
  [...readFileSync(join(root, 'dist/index.d.ts'), 'utf8').matchAll(/^export [^{]*\{(.*)\}/gm)]
    .flatMap(([, names]) => names.split(','))
    .map((name) => name.replace('type ', '').trim());
