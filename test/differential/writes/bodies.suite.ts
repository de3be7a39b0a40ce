import { itAgrees, JSON_PATCH, MERGE_PATCH, STRATEGIC_PATCH, YAML } from './scenarios.js';

const STRICT = { query: 'fieldValidation=Strict' };

export function bodies(servers, { create, update, patch }) {
  const json = (rest, options?) =>
    create('ConfigMap', (name) => `{"metadata": {"name": "${name}"}, ${rest}}`, options);
  const yaml = (rest, options?) =>
    create('ConfigMap', (name) => `metadata: {name: ${name}}\n${rest}`, { type: YAML, ...options });
  const raw = (text, options?) => create('ConfigMap', () => text, options);
  const applied = (query) =>
    patch(
      'ConfigMap',
      'application/apply-patch+yaml',
      (name) =>
        `{apiVersion: v1, kind: ConfigMap, metadata: {name: ${name}}, data: {c: x, c: z}, immutable: no}`,
      { query: `fieldManager=a&${query}` },
    );
  const twice = '{"data": {"a": "1", "a": "3"}}';

  // prettier-ignore
  describe('JSON', () => itAgrees(servers, [
    ['a key twice', 201, json('"data": {"a": "1", "a": "2"}')],
    ['a key twice, strictly', 400, json('"data": {"a": "1", "a": "2"}', STRICT)],
    ['a key twice, ignored', 201, json('"data": {"a": "1", "a": "2"}', { query: 'fieldValidation=Ignore' })],
    ['a key twice in a large body, strictly', 400, json(`"data": {"a": "${'1'.repeat(70_000)}", "a": "2"}`, STRICT)],
    ['a field twice', 201, json('"immutable": true, "immutable": false')],
    ['a key twice in a merge patch', 200, patch('ConfigMap', MERGE_PATCH, twice)],
    ['a key twice in a merge patch, strictly', 422, patch('ConfigMap', MERGE_PATCH, twice, STRICT)],
    ['a key twice in a strategic patch', 200, patch('ConfigMap', STRATEGIC_PATCH, twice)],
    ['a key twice in a strategic patch, strictly', 422, patch('ConfigMap', STRATEGIC_PATCH, twice, STRICT)],
    ['a key twice in a JSON patch, strictly', 422, patch('ConfigMap', JSON_PATCH, '[{"op": "add", "op": "remove", "path": "/data/a"}]', STRICT)],
    ['a misspelt field that is null', 201, json('"dta": null')],
    ['a misspelt field that is null, strictly', 400, json('"dta": null', STRICT)],
    ['a field in capitals, strictly', 400, json('"Data": {}', STRICT)],
    ['fields that are null, strictly', 201, json('"data": null, "immutable": null, "kind": null', STRICT)],
    ['a status, strictly', 400, json('"status": {}', STRICT)],
    ['a NUL', 201, json('"data": {"a": "\\u0000"}')],
    ['text after the object', 400, json('"data": {}} x')],
    ['an empty body', 400, raw('')],
    ['a list', 400, raw('[]')],
    ['a text', 400, raw('"a"')],
    ['an empty object', 422, raw('{}')],
    ['YAML', 400, raw('a: b')],
    ['a charset', 201, create('ConfigMap', {}, { type: 'application/json; charset=utf-8' })],
    ['no content type', 201, create('ConfigMap', {}, { type: '' })],
    ['plain text', 415, create('ConfigMap', {}, { type: 'text/plain' })],
    ['the type of a patch', 415, create('ConfigMap', {}, { type: MERGE_PATCH })],
    ['the type of a patch, in an update', 415, update('ConfigMap', {}, { type: STRATEGIC_PATCH })],
    ['a patch as plain JSON', 415, patch('ConfigMap', 'application/json', {})],
    ['another kind', 400, create('ConfigMap', { kind: 'Secret' })],
    ['an unknown kind', 400, create('ConfigMap', { kind: 'Thing' })],
    ['another version', 400, create('ConfigMap', { apiVersion: 'v2' })],
    ['another group', 400, create('Role', { apiVersion: 'v1', kind: 'Role' })],
  ]));

  // prettier-ignore
  describe('YAML', () => itAgrees(servers, [
    ['a key twice', 201, yaml('data: {a: x, a: z}')],
    ['a key twice, strictly', 400, yaml('data: {a: x, a: z}', STRICT)],
    ['a key twice in an apply', 200, applied('')],
    ['a key twice in an apply, strictly', 400, applied('fieldValidation=Strict')],
    ['a map twice', 201, yaml('data: {a: x}\ndata: {b: z}')],
    ...['yes', 'No', 'ON', 'off', 'y', 'N', 'True'].map((word) => [`${word} for a boolean`, 201, yaml(`immutable: ${word}`)]),
    ['a quoted yes for a boolean', 400, yaml('immutable: "yes"')],
    ['a number as a key', 201, yaml('data: {1: a}')],
    ['a number for a text', 400, yaml('data: {a: 1.5}')],
    ['infinity for a text', 400, yaml('data: {a: .inf}')],
    ['a date', 201, yaml('data: {a: 2030-01-31, b: 2030-01-31T17:00:00Z, c: 12:30}')],
    ['no value', 201, yaml('data:\n  a:\n  b: ~\n  c: null')],
    ['tags', 201, yaml('data: {a: !!str 1, b: !custom c}')],
    ['blocks', 201, yaml('data:\n  a: |\n    one\n    two\n  b: >-\n    one\n    two\n')],
    ['aliases and merges', 201, yaml('binaryData: &x {a: MQ==}\ndata: {b: &y z, c: *y, <<: {d: e}}')],
    ['an empty second document', 201, yaml('---\n')],
    ['a BOM and CRLF', 201, create('ConfigMap', (name) => `\ufeffmetadata:\r\n  name: ${name}\r\n`, { type: YAML })],
    ['a tab', 400, yaml('data:\n\ta: b')],
  ]));

  // prettier-ignore
  describe('options', () => itAgrees(servers, [
    ['an unknown dry run', 422, create('ConfigMap', {}, { query: 'dryRun=true' })],
    ['an empty dry run', 422, update('ConfigMap', {}, { query: 'dryRun=' })],
    ['a dry run twice', 201, create('ConfigMap', {}, { query: 'dryRun=All&dryRun=All' })],
    ['a dry run of a duplicate', 409, create('ConfigMap', {}, { query: 'dryRun=All', stored: {} })],
    ['a dry run of an invalid object', 422, create('ConfigMap', { data: { '/': '' } }, { query: 'dryRun=All' })],
    ['an unknown validation', 422, patch('ConfigMap', MERGE_PATCH, {}, { query: 'fieldValidation=strict' })],
    ['an empty validation', 201, create('ConfigMap', { colour: 'red' }, { query: 'fieldValidation=' })],
    ['options that change nothing', 201, create('ConfigMap', {}, { query: 'pretty=true&timeout=30s&colour=red' })],
  ]));
}
