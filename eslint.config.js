import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** What each folder of src may import. docs/architecture.md draws the same order. */
const LAYERS = {
  util: [],
  algebra: ['util'],
  spec: ['util', 'algebra'],
  ir: ['util', 'algebra'],
  passes: ['util', 'algebra', 'ir'],
  transforms: ['util', 'algebra', 'spec', 'ir', 'passes'],
  kernel: ['util', 'algebra', 'spec', 'ir', 'passes', 'transforms'],
  integer: ['util', 'algebra', 'spec', 'ir', 'passes', 'transforms', 'kernel'],
  layout: ['util', 'algebra', 'spec', 'ir', 'passes', 'transforms', 'kernel', 'integer'],
  code: ['util', 'algebra', 'spec'],
  lower: ['util', 'algebra', 'spec', 'ir', 'passes', 'kernel', 'layout', 'code'],
  emit: ['util', 'algebra', 'spec', 'ir', 'passes', 'kernel', 'integer', 'layout', 'code', 'lower'],
  audit: [
    'util',
    'algebra',
    'spec',
    'ir',
    'passes',
    'kernel',
    'integer',
    'layout',
    'code',
    'lower',
  ],
  explain: ['util', 'algebra', 'spec', 'ir', 'transforms', 'kernel'],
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
  Object.entries(LAYERS).map(([layer, allowed]) =>
    restrict(
      [`src/${layer}/**`],
      [...Object.keys(LAYERS), ...ABOVE_ALL].filter((it) => it !== layer && !allowed.includes(it)),
    ),
  ),
  restrict(['src/api/**', 'src/index.ts'], ['cli']),
);
