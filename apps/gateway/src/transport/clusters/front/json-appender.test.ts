import { JsonAppender } from './json-appender.js';

const ADDITIONS = new Map([
  ['paths', Buffer.from('"/new":1')],
  ['definitions', Buffer.from('"new":2')],
]);

function converted(text, chunkBytes) {
  const appender = new JsonAppender(ADDITIONS);
  const bytes = Buffer.from(text);
  const parts = [];
  for (let at = 0; at < bytes.length; at += chunkBytes)
    parts.push(appender.convert(bytes.subarray(at, at + chunkBytes)));
  return appender.isComplete ? JSON.parse(Buffer.concat(parts).toString()) : undefined;
}

it.each([
  ['empty objects', { paths: {}, definitions: {} }],
  ['members of the same name', { definitions: { new: 0, old: 0 }, paths: { '/new': 0 } }],
  [
    'the keys elsewhere',
    { info: { paths: {} }, title: 'paths', all: [{}], paths: { a: {} }, definitions: {} },
  ],
  ['braces, quotes and backslashes in text', { paths: { '}"': '\\', é: '\\"{' }, '"}': 0, definitions: {} }],
])('appends to a document with %s, wherever its chunks end', (_title, document) => {
  const { paths, definitions } = document;
  const expected = { ...document, paths: { ...paths, '/new': 1 }, definitions: { ...definitions, new: 2 } };
  for (const text of [JSON.stringify(document), JSON.stringify(document, null, 2)])
    for (const chunkBytes of [1, 2, 7, 1_000]) expect(converted(text, chunkBytes)).toEqual(expected);
});

it.each(['', '<html>', '{"paths":{}}', '{"paths":{},"definitions":[]}', '{"paths":{},"definitions":{}'])(
  'does not take %j for a whole document',
  (text) => expect(converted(text, 3)).toBeUndefined(),
);
