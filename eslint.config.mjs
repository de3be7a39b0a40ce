import js from '@eslint/js';
import nx from '@nx/eslint-plugin';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

const tests = ['**/*.test.ts', '**/*.suite.ts', 'test/**/*.ts'];
const services = ['gateway', 'identity', 'oauth-server', 'policy', 'service-accounts'];

// The rule is skipped without a cached project graph, so `npm run lint` has Nx make one first.
const boundaries = (allow = []) => ({
  '@nx/enforce-module-boundaries': [
    'error',
    {
      allow,
      checkDynamicDependenciesExceptions: ['@postern/.*'],
      depConstraints: [
        {
          sourceTag: 'pure',
          onlyDependOnLibsWithTags: ['pure'],
          bannedExternalImports: ['@nestjs/*', 'pg', 'nats'],
        },
        { sourceTag: '*', onlyDependOnLibsWithTags: ['pure', 'library'] },
      ],
    },
  ],
});

export default defineConfig(
  { ignores: ['dist', '.cache', '.data', '.nx'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['**/*.ts', '**/*.tsx'],
    extends: [typescript.configs.strictTypeChecked],
    plugins: { '@nx': nx },
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: {
      ...boundaries(),
      eqeqeq: 'error',
      '@typescript-eslint/no-extraneous-class': ['error', { allowWithDecorator: true }],
      '@typescript-eslint/no-confusing-void-expression': [
        'error',
        { ignoreArrowShorthand: true, ignoreVoidReturningFunctions: true },
      ],
      // Nest and MikroORM declare plain options as classes.
      '@typescript-eslint/no-unsafe-class-instance-assignment': 'off',
      // A RoleBinding and a ClusterRoleBinding have one shape, and a union should still name both.
      '@typescript-eslint/no-duplicate-type-constituents': ['error', { ignoreUnions: true }],
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true, argsIgnorePattern: '^_' }],
      '@typescript-eslint/restrict-template-expressions': [
        'error',
        { allowNumber: true, allowBoolean: true },
      ],
      '@typescript-eslint/no-unnecessary-condition': ['error', { allowConstantLoopConditions: true }],
    },
  },
  {
    files: tests,
    extends: [typescript.configs.disableTypeChecked],
    languageOptions: { globals: globals.jest },
    rules: boundaries(['@postern/testing']),
  },
  {
    // What every review passes through.
    files: [
      'apps/gateway/src/authentication/tokens.ts',
      'apps/gateway/src/http/{api-route,replies}.ts',
      'libs/rbac/src/{authorize,rule-set}.ts',
    ],
    rules: {
      'no-restricted-syntax': [
        'error',
        {
          selector: 'ObjectExpression > SpreadElement:first-child',
          message:
            'On Node.js 20, adding a property after a leading spread is ten times slower. Spread last.',
        },
      ],
    },
  },
  {
    // It prints the package's version.
    files: ['apps/cli/src/main.ts'],
    rules: boundaries(['../../../package.json']),
  },
  {
    // The one place that may load the services.
    files: ['apps/cli/src/launcher/services.ts'],
    rules: boundaries(services.map((name) => `@postern/${name}`)),
  },
);
