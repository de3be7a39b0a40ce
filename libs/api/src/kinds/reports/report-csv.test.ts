import { csvLine, REPORT_CSV_HEADER, reportCsvLines } from './report-csv.js';

it.each([
  ['ana', 'ana'],
  ['Zoë-Ann a=b', 'Zoë-Ann a=b'],
  ['a,b', '"a,b"'],
  ['say "hi"', '"say ""hi"""'],
  ['two\r\nlines', '"two\r\nlines"'],
  ['=1+1', "'=1+1"],
  ['+1', "'+1"],
  ['-1', "'-1"],
  ['@SUM(A1)', "'@SUM(A1)"],
  ['＝1+1', "'＝1+1"],
  ['  =1+1', "'  =1+1"],
  ['\t=1+1', `"'\t'=1+1"`],
  ['=HYPERLINK("x","y")', `"'=HYPERLINK(""x"",""y"")"`],
  ['a;=1+1', `"a;'=1+1"`],
  ['a;"=1+1', `"a;'""=1+1"`],
  ['a\n=1+1', `"a\n'=1+1"`],
])('writes %j as %j', (text, cell) => {
  expect(csvLine([text, undefined])).toBe(`${cell},\r\n`);
});

it('puts each field under its heading', () => {
  const row = {
    subject: { kind: 'ServiceAccount', namespace: 'shop', name: 'robot' },
    role: { kind: 'ClusterRole', name: 'view' },
    binding: 'robots',
    clusters: [],
    flags: ['unused', 'missing'],
    unknown: ['granter'],
  };
  const [line] = reportCsvLines({ rows: [row], at: '2030-01-31T17:00:00.000Z' });
  const cells = line.trimEnd().split(',');
  const entries = REPORT_CSV_HEADER.trimEnd()
    .split(',')
    .map((heading, index) => [heading, cells[index]]);
  expect(Object.fromEntries(entries.filter(([, cell]) => cell !== ''))).toEqual({
    kind: 'ServiceAccount',
    name: 'shop/robot',
    scope: 'cluster-wide',
    role_kind: 'ClusterRole',
    role: 'view',
    binding: 'robots',
    only_on_clusters: '(none)',
    flags: 'unused missing',
    unknown: 'granter',
    as_of: '2030-01-31T17:00:00.000Z',
  });
});
