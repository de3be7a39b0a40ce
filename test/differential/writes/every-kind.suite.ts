import { KINDS } from './kinds.js';
import { anyCauses, itAgrees, JSON_PATCH, MERGE_PATCH, STRATEGIC_PATCH, YAML } from './scenarios.js';

const labelled = { metadata: { labels: { team: 'shop' }, annotations: { note: 'two\nlines' } } };
const OTHER_UID = '00000000-0000-4000-8000-000000000000';

export function everyKind(servers, { create, update, patch }) {
  for (const kind of Object.keys(KINDS)) {
    const current = (change) => (_, stored) => ({ ...stored, metadata: { ...stored.metadata, ...change } });
    const writes = (fields, options) => [
      ['create', 201, create(kind, fields, options)],
      ['create from YAML', 201, create(kind, fields, { ...options, type: YAML })],
      ['update', 200, update(kind, fields, options)],
      ['merge patch', 200, patch(kind, MERGE_PATCH, fields, options)],
      ['strategic patch', 200, patch(kind, STRATEGIC_PATCH, fields, options)],
      ['JSON patch', 200, patch(kind, JSON_PATCH, operationsFor(fields), options)],
    ];
    const refused = (rows) =>
      rows.map(([title, , scenario]) => [title, title.endsWith('patch') ? 422 : 400, scenario]);

    describe(`a ${kind}`, () => {
      itAgrees(servers, writes(labelled));
      describe('in a dry run', () => itAgrees(servers, writes(labelled, { query: 'dryRun=All' })));
      describe('with an unknown field', () => itAgrees(servers, writes({ colour: 'red' })));
      describe('with an unknown field and strict validation', () =>
        itAgrees(servers, refused(writes({ colour: 'red' }, { query: 'fieldValidation=Strict' }))));

      // prettier-ignore
      itAgrees(servers, [
        ['create with an unknown field that is ignored', 201, create(kind, { colour: 'red' }, { query: 'fieldValidation=Ignore' })],
        ['create twice', 409, create(kind, {}, { stored: {} })],
        ['create without a name', 422, create(kind, { metadata: { name: '' } })],
        ['create with a slash in the name', 422, anyCauses(create(kind, { metadata: { name: 'a/b' } }))],
        ['update from YAML', 200, update(kind, current(labelled.metadata), { type: YAML })],
        ['update that changes nothing', 200, update(kind, current({}))],
        ['update of an old version', 409, update(kind, current({ resourceVersion: '1' }))],
        ['update with another UID', 409, update(kind, current({ uid: OTHER_UID }))],
        ['update with another name', 400, update(kind, current({ name: 'other' }))],
        ['update of a missing object', kind.includes('Role') ? 201 : 404, update(kind, {}, { stored: null })],
        ['patch of a missing object', 404, patch(kind, MERGE_PATCH, labelled, { stored: null })],
        ['patch of an old version', 409, patch(kind, MERGE_PATCH, { metadata: { resourceVersion: '1' } })],
      ]);
    });
  }
}

function operationsFor({ metadata = {}, ...fields }) {
  const adding = (prefix, values) =>
    Object.entries(values).map(([key, value]) => ({ op: 'add', path: prefix + key, value }));
  return [...adding('/metadata/', metadata), ...adding('/', fields)];
}
