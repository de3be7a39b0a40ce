import { readFile, writeFile } from 'node:fs/promises';
import { apiVersionOf, KINDS } from '@postern/api';
import { z } from 'zod';
import { EVENT_TYPES } from './event-types.js';
import { posternEvent } from './events.js';

const schema = {
  title: 'Postern event',
  ...z.toJSONSchema(posternEvent, { io: 'input', unrepresentable: 'any' }),
};
const stored = KINDS.filter(({ storage }) => storage.type === 'log');
const code = (text) => `\`${text}\``;
const table = (headings, rows) =>
  [headings, headings.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');

function fieldRows({ properties, required }, prefix = '') {
  return Object.entries(properties).flatMap(([name, field]) => {
    if (name === 'data') return fieldRows(field, 'data.');
    const values = field.enum ?? (field.const && [field.const]);
    const shape = field.properties ? code(`{${Object.keys(field.properties).join(', ')}}`) : field.type;
    const type = (values?.map(code).join(', ') ?? shape) + (required.includes(name) ? '' : ', optional');
    return [[code(prefix + name), type, field.description.replace(/\S*<\S*>/g, code)]];
  });
}

function kindRow(kind) {
  const types = [...EVENT_TYPES].filter(([, carried]) => carried === kind).map(([type]) => code(type));
  return [code(`${apiVersionOf(kind)} ${kind.kind}`), types.join(', ')];
}

async function expectDerived(name, derive) {
  const file = new URL(`../../../docs/${name}`, import.meta.url);
  if (process.env.UPDATE_DOCS) await writeFile(file, derive(await readFile(file, 'utf8')));
  const text = await readFile(file, 'utf8');
  expect(text).toBe(derive(text));
}

it('gives each type of event to one kind, and names it <noun>.<what happened>', () => {
  const declared = stored.flatMap(({ storage }) => Object.values(storage.events).flat());
  expect(declared.toSorted()).toEqual([...EVENT_TYPES.keys()].sort());
  expect(declared.filter((type) => !/^[a-z-]+\.[a-z-]+$/.test(type))).toEqual([]);
});

describe('the documentation, which this test rewrites when UPDATE_DOCS=1', () => {
  it.each([
    ['Fields', table(['Field', 'Type', 'Meaning'], fieldRows(schema))],
    ['Types', table(['`data.object`', 'Types'], stored.map(kindRow))],
  ])('has the table under "%s"', async (heading, derived) => {
    await expectDerived('events.md', (text) => {
      const [, before, after] = new RegExp(`^(.*\\n### ${heading}\\n[^|]*)(?:\\|[^\\n]*\\n)+(.*)$`, 's').exec(
        text,
      );
      return `${before}${derived}\n${after}`;
    });
  });

  it('has the JSON Schema', async () => {
    await expectDerived('events.schema.json', () => `${JSON.stringify(schema, null, 2)}\n`);
  });
});
