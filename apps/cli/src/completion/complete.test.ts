import { createProgram } from '../program.js';
import { complete } from './complete.js';

const NAMES = {
  project: ['shop', 'lab'],
  role: ['view', 'edit', 'system:image-puller', 'system:image-pusher'],
  user: ['ana', 'ana', 'a b', "o'neil", '$(id)', '--cluster', 'x\x1b[2J', 'x\ny', 'ldap:eva'],
  group: ['ops'],
  cluster: ['east'],
  'audit-type': ['login', 'change'],
};
const program = createProgram();

async function lines(shell, line, replaced = /[^ :=]*$/.exec(line)[0]) {
  return complete(program, shell, line, replaced, async (source) => NAMES[source] ?? []);
}

it.each([
  ['postern gra', ['grant']],
  ['postern __', []],
  ['postern help cluster re', ['resume', 'remove']],
  ['postern cluster pause ', ['east']],
  ['postern cluster add ', []],
  ['postern serve ga', ['gateway']],
  ['postern grant ', ['view', 'edit']],
  ['postern grant system:image-pul', ['image-puller']],
  ['postern grant view ana l', ['ldap:eva']],
  ['postern grant -n shop --local-role --un', ['--until']],
  ['postern grant -n ', ['shop', 'lab']],
  ['postern grant -nsh', ['-nshop']],
  ['postern grant --namespace=s', ['shop']],
  ['postern grant --group ops e', ['edit']],
  ['postern grant view -- -', []],
  ['postern can-i -qn ', ['shop', 'lab']],
  ['postern why get pods --user an', ['ana']],
  ['postern audit --type l', ['login']],
  ['postern whoami -o ', ['json', 'wide']],
  ['postern project shop ', []],
  ['postern nonsense ', []],
  ['KUBECONFIG=x postern project s', ['shop']],
])('completes "%s"', async (line, expected) => {
  expect(await lines('bash', line)).toEqual(['words', ...expected]);
});

it.each(['postern what-if -f ', 'postern whoami --kubeconfig=', 'postern restore '])(
  'leaves "%s" to the shell, as a file',
  async (line) => expect(await lines('bash', line)).toEqual(['files']),
);

it.each([
  ['bash', ['ana', 'a\\ b', "o\\'neil", '\\$\\(id\\)', 'ldap:eva']],
  ['zsh', ['ana', 'a b', "o'neil", '$(id)', 'ldap\\:eva']],
  ['fish', ['ana', 'a b', "o'neil", '$(id)', 'ldap:eva']],
])('gives %s no name that is a flag or has control characters', async (shell, expected) => {
  expect(await lines(shell, 'postern grant view ')).toEqual(['words', ...expected]);
});

it('continues within an open quote', async () => {
  expect(await lines('bash', "postern grant view 'o", 'o')).toEqual(['words', "o'\\''neil"]);
});

it('asks for names with the connection flags of the line', async () => {
  const asked = [];
  await complete(
    program,
    'zsh',
    `postern grant --context 'my prod' -nshop --local-role dep`,
    '',
    async (...args) => {
      asked.push([args[0], args[1].options, args[2]]);
      return [];
    },
  );
  expect(asked).toEqual([['role', { context: 'my prod', namespace: 'shop', localRole: true }, 'dep']]);
});
