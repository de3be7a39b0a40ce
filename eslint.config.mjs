import { dirname, relative, resolve } from 'node:path';
import js from '@eslint/js';
import nx from '@nx/eslint-plugin';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

const tests = ['**/*.test.ts', '**/*.suite.ts', 'test/**/*.ts'];
const services = ['clusters-service', 'gateway', 'identity', 'oauth-server', 'policy', 'service-accounts'];

// The rule is skipped without a cached project graph, so run ESLint through `nx lint`.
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

// The gateway's folders, in the direction of a request. A file imports only from its own folder and later ones.
const gatewayFolders = [
  '.',
  'transport/clusters',
  'transport/clusters/front',
  'transport/clusters/proxy',
  'transport/rest',
  'transport/grpc',
  'transport/webhooks',
  'transport/registry',
  'transport/well-known',
  'transport/console',
  'transport/health',
  'transport/metrics',
  'transport/http',
  'transport/pipeline',
  'authentication',
  'dispatch/clusters',
  'authorization',
  'dispatch/watches',
  'dispatch/reads',
  'dispatch/writes',
  'storage',
  'request',
];

// ESLint's no-restricted-imports would miss import(), and it compares paths without resolving them.
const gatewayImportOrder = {
  create(context) {
    const root = resolve(import.meta.dirname, 'apps/gateway/src');
    const folderOf = (file) => relative(root, dirname(file)) || '.';
    const own = folderOf(context.filename);
    const report = (node, message) =>
      context.report({ node, message: `${message} See gatewayFolders in eslint.config.mjs.` });
    if (!gatewayFolders.includes(own)) return { Program: (node) => report(node, `${own} is in no layer.`) };

    const check = (node) => {
      const path = (node.literal ?? node).value;
      if (typeof path !== 'string') return report(node, 'A computed import cannot be checked.');
      if (!path.startsWith('.')) return;
      const target = folderOf(resolve(dirname(context.filename), path));
      if (gatewayFolders.indexOf(target) < gatewayFolders.indexOf(own))
        report(node, `${own} may not import from ${target}.`);
    };
    return {
      ':matches(ImportDeclaration, ExportAllDeclaration, ExportNamedDeclaration) > .source': check,
      'ImportExpression > .source': check,
      TSImportType: (node) => check(node.source ?? node.argument),
    };
  },
};

export default defineConfig(
  { ignores: ['dist', 'coverage', '.cache', '.data', '.nx'] },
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
    // Nx caches these tests, so their result must not depend on a server or an installed program.
    files: ['{apps,libs}/**/*.test.ts'],
    ignores: ['**/*.integration.test.ts'],
    rules: {
      '@typescript-eslint/no-restricted-imports': [
        'error',
        {
          patterns: [
            {
              regex: '^@postern/(.+/)?testing$',
              allowImportNames: ['eventually', 'TestAuthority'],
              message: 'Name a test that needs a server or a program *.integration.test.ts.',
            },
          ],
        },
      ],
    },
  },
  {
    files: ['apps/gateway/src/**/*.ts'],
    plugins: { gateway: { rules: { 'import-order': gatewayImportOrder } } },
    rules: { 'gateway/import-order': 'error' },
  },
  {
    // What every review passes through.
    files: [
      'apps/gateway/src/authentication/token-authenticator.ts',
      'apps/gateway/src/transport/{rest/api-route,http/replies}.ts',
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
