import { defineConfig } from 'vitest/config';
import { importFromBundle, IS_BUNDLED } from './test/support/bundled-source.js';

const shared = {
  // Threads would ignore the library path that the global set-up gives Dawn.
  pool: 'forks',
  // Most of the generator runs too briefly for inlining to repay its compiling.
  execArgv: ['--no-turbo-inlining'],
  testTimeout: 180_000,
  hookTimeout: 180_000,
};

/** These replace a module of src, which a bundle does not allow. */
const MOCKING = ['test/wgsl-storage.test.ts'];

const bundled = (name, include, exclude = []) => ({
  plugins: [importFromBundle],
  test: { ...shared, name, include, exclude, server: { deps: { external: [IS_BUNDLED] } } },
});

export default defineConfig({
  test: {
    maxWorkers: '100%',
    globalSetup: ['test/support/global-setup.ts'],
    projects: [
      bundled('checkout', ['test/*.test.ts'], MOCKING),
      { test: { ...shared, name: 'mocking', include: MOCKING } },
      bundled('large', ['test/large/*.test.ts']),
      // These install the package, so they need the npm registry.
      bundled('installed', ['test/installed/*.test.ts']),
    ],
  },
});
