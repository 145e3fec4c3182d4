import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

/**
 * The folders of src, from the bottom up. Each may import those before it, but for its exceptions.
 * docs/architecture.md draws the same order.
 */
const LAYERS = {
  util: [],
  algebra: [],
  frozen: [],
  spec: [],
  ir: ['spec'],
  passes: ['spec'],
  transforms: [],
  kernel: [],
  integer: [],
  layout: [],
  code: ['ir', 'passes', 'transforms', 'kernel', 'integer', 'layout'],
  lower: ['transforms', 'integer'],
  forms: [],
  // The definition that verify uses shares nothing with the algorithms.
  audit: ['transforms'],
  emit: ['transforms'],
  request: ['audit', 'emit'],
  explain: ['integer', 'layout', 'code', 'lower', 'audit', 'emit'],
};
const ABOVE_ALL = ['cli', 'api', 'index.js'];

const noInputOutput = {
  regex: '^(node:)?(fs|child_process|process|os)(/|$)',
  message: 'Files and processes belong in src/cli.',
};

function restrict(files, forbidden) {
  const upward = {
    regex: `^(\\.\\.?/)+(${forbidden.join('|')})(/|$)`,
    message: 'Imports point one way; see docs/architecture.md.',
  };
  return {
    files,
    rules: {
      'no-restricted-imports': ['error', { patterns: [upward, noInputOutput] }],
      'no-restricted-globals': ['error', 'process'],
    },
  };
}

export default defineConfig(
  { ignores: ['dist/', '**/build/', '**/gen/'] },
  js.configs.recommended,
  typescript.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['examples/web/*.js'], languageOptions: { globals: globals.browser } },
  {
    files: ['src/**/*.ts'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
  },
  {
    files: ['{src,bench,scripts,examples}/**/*.ts'],
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
  Object.entries(LAYERS).map(([layer, exceptions], i) =>
    restrict(
      [`src/${layer}/**`],
      [...exceptions, ...Object.keys(LAYERS).slice(i + 1), ...ABOVE_ALL],
    ),
  ),
  // These two list the targets' records, which import nothing but src/spec until they are used.
  restrict(['src/spec/targets.ts', 'src/spec/target-record.ts'], ABOVE_ALL),
  restrict(['src/api/**', 'src/index.ts'], ['cli']),
);
