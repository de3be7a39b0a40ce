import { CommandError } from '../command-error.js';
import { formatOf } from './formats.js';
import { writeReport } from './write-report.js';

const AT = '2030-01-31T17:00:00.000Z';
const SPEC = { project: 'shop' };
const row = (name, fields) => ({
  subject: { kind: 'User', name },
  project: 'shop',
  role: { kind: 'ClusterRole', name: 'view' },
  flags: [],
  ...fields,
});
const page = (rows, fields) => ({ at: AT, resourceVersion: '7', rows, systemRowsOmitted: 2, ...fields });

const ROWS = [
  row('ana', {
    flags: ['disabled'],
    group: 'ops',
    grantedBy: 'ida',
    changedBy: 'max',
    reason: 'a\u001b[2Jb',
  }),
  row('ben', { role: undefined, project: undefined, clusters: ['east'], unknown: ['binding'] }),
];
const PAGES = [
  page([], { continue: 'a', notes: ['Partial.'] }),
  page([ROWS[0]], { continue: 'b', notes: ['Partial.'] }),
  page([], { continue: 'c' }),
  page([ROWS[1]]),
];

async function run(output, pages) {
  const result = { text: '', writtenBefore: [], progress: [] };
  async function* source() {
    for (const each of pages) {
      result.writtenBefore.push(result.text);
      if (each instanceof Error) throw each;
      yield each;
    }
  }
  const outcome = await writeReport(SPEC, source(), {
    format: formatOf(output),
    progress: { show: (rows) => result.progress.push(rows), clear: () => undefined },
    write: async (text) => void (result.text += text),
  }).catch((error) => error);
  return { ...result, outcome };
}

it('joins the pages into one JSON document', async () => {
  expect(JSON.parse((await run('json', PAGES)).text)).toEqual({
    apiVersion: 'postern.io/v1',
    kind: 'AccessReport',
    spec: SPEC,
    status: { at: AT, resourceVersion: '7', rows: ROWS, systemRowsOmitted: 8, notes: ['Partial.'] },
  });
  expect(JSON.parse((await run('json', [page([])])).text).status.rows).toEqual([]);
});

it('prints a table with one heading, and a summary with each note once', async () => {
  const { text, outcome, progress } = await run(undefined, PAGES);
  expect(text.split('\n').map((line) => line.split(/ {3,}/))).toEqual([
    ['PROJECT', 'KIND', 'NAME', 'ROLE', 'THROUGH', 'GRANTED BY', 'EXPIRES', 'FLAGS', 'REASON'],
    ['shop', 'User', 'ana', 'view', 'group ops', 'ida, changed by max', 'never', 'disabled', 'a\\x1b[2Jb'],
    ['(all)', 'User', 'ben', '<hidden> on east', '-', '<hidden>', '<hidden>', '-', '-'],
    [''],
  ]);
  expect(progress).toEqual([0, 1, 1]);
  expect(outcome.lines(PAGES[0])).toEqual([
    '2 rows for the project "shop", as of 2030-01-31T17:00:00Z. Flags: 1 disabled.',
    'Left out: 8 default grants. --system lists them.',
    'Partial.',
  ]);
});

it.each([undefined, 'csv', 'json'])('streams -o %s, and never lets a part look complete', async (output) => {
  const { text, writtenBefore, outcome } = await run(output, [PAGES[1], new CommandError('no connection')]);
  expect(writtenBefore[1]).toContain('ana');
  expect(outcome.message).toBe('the review is incomplete: no connection');
  expect(text).toMatch(/\n"?INCOMPLETE: .*\r?\n$/);
  expect(() => JSON.parse(text)).toThrow();
});
