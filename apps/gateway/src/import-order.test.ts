import { execFileSync } from 'node:child_process';

const BACK_EDGE = 'storage may not import from authorization.';
const cases = [
  ['allows a later layer', 'authorization', "import '../storage/a.js';", []],
  ['allows the same folder and a package', 'storage', "import './a.js'; import 'zod';", []],
  ['rejects an earlier layer', 'storage', "import '../authorization/a.js';", [BACK_EDGE]],
  ['rejects a type import', 'storage', "import type { A } from '../authorization/a.js';", [BACK_EDGE]],
  ['rejects an inline type import', 'storage', "type A = import('../authorization/a.js').A;", [BACK_EDGE]],
  ['rejects a dynamic import', 'storage', "await import('../authorization/a.js');", [BACK_EDGE]],
  ['rejects a re-export', 'storage', "export { a } from '../authorization/a.js';", [BACK_EDGE]],
  ['rejects an indirect path', 'storage', "export * from '../request/../authorization/a.js';", [BACK_EDGE]],
  ['rejects a computed import', 'storage', 'await import(path);', ['A computed import cannot be checked.']],
  [
    'rejects an earlier subfolder',
    'dispatch/reads',
    "import '../watches/a.js';",
    ['dispatch/reads may not import from dispatch/watches.'],
  ],
  ['rejects a folder that is not listed', 'storage/new', '', ['storage/new is in no layer.']],
];

// In a process of its own, because the configuration loads slowly in Jest's sandbox.
const LINT = `
  import { ESLint } from 'eslint';
  const eslint = new ESLint({
    ruleFilter: ({ ruleId }) => ruleId === 'gateway/import-order',
    overrideConfig: { languageOptions: { parserOptions: { projectService: false } } },
  });
  const results = [];
  for (const [, folder, text] of JSON.parse(process.argv[1])) {
    const [{ messages }] = await eslint.lintText(text, { filePath: 'apps/gateway/src/' + folder + '/file.ts' });
    results.push(messages.map(({ message }) => message.replace(/ See .*/, '')));
  }
  console.log(JSON.stringify(results));
`;

describe("the lint rule for the gateway's layers", () => {
  let results;
  beforeAll(() => {
    const output = execFileSync(process.execPath, ['--input-type=module', '-e', LINT, JSON.stringify(cases)]);
    results = JSON.parse(output.toString());
  });

  cases.forEach(([title, , , messages], index) => it(title, () => expect(results[index]).toEqual(messages)));
});
