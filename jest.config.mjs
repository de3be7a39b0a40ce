import { readFileSync } from 'node:fs';

const { paths } = JSON.parse(
  readFileSync(new URL('tsconfig.base.json', import.meta.url), 'utf8'),
).compilerOptions;

const shared = {
  transform: { '\\.ts$': '@swc/jest' },
  extensionsToTreatAsEsm: ['.ts'],
  moduleNameMapper: {
    ...Object.fromEntries(
      Object.entries(paths).map(([alias, [file]]) => [`^${alias}$`, `<rootDir>/${file}`]),
    ),
    '^(\\.{1,2}/.*)\\.js$': '$1',
  },
  cacheDirectory: '<rootDir>/.cache/jest',
  // NATS' signatures read these in their inner loops, and a sandbox's globals are slow to look up.
  sandboxInjectedGlobals: ['Math', 'Float64Array'],
};

const roots = ['<rootDir>/apps', '<rootDir>/libs'];

export default {
  testTimeout: 90_000,
  maxWorkers: 2,
  testSequencer: '<rootDir>/tools/test-sequencer.mjs',
  workerIdleMemoryLimit: '1GB',
  watchman: false,
  collectCoverageFrom: ['{apps,libs}/*/src/**/*.ts', '!**/*.{test,suite,d}.ts', '!libs/testing/**'],
  coverageReporters: ['text-summary', 'lcov'],
  projects: [
    { ...shared, displayName: 'unit', roots, testMatch: ['**/*.test.ts', '!**/*.integration.test.ts'] },
    { ...shared, displayName: 'integration', roots, testMatch: ['**/*.integration.test.ts'] },
    { ...shared, displayName: 'e2e', roots: ['<rootDir>/test'], testMatch: ['**/*.test.ts'] },
  ],
};
