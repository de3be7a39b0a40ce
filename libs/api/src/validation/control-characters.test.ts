import fc from 'fast-check';
import * as api from '../index.js';

const { ANNOTATIONS, Namespace, Project, parseObject, servedAs } = api;

const metadata = { name: 'lab', namespace: 'lab' };
const annotated = (key) => (text) => ({ metadata: { ...metadata, annotations: { [key]: text } } });
const displayName = annotated(ANNOTATIONS.displayName);
const description = annotated(ANNOTATIONS.description);
const parse = (kind, fields, previous?) =>
  parseObject(api[kind], { metadata, ...fields }, { previous }).object;
const refusalAt = (field) =>
  expect.objectContaining({
    code: 422,
    details: expect.objectContaining({ causes: [expect.objectContaining({ field })] }),
  });

const ALWAYS = ['\x07', '\b', '\x1b', '\x7f', '\x85', '\x9b', '\r'];
const LINE = [...ALWAYS, '\0', '\t', '\n'];
const BIDI = ['\u202a', '\u202e', '\u2066'];

// prettier-ignore
describe.each([
  ['ProjectRequest', 'displayName', (text) => ({ displayName: text }), [...LINE, ...BIDI]],
  ['ProjectRequest', 'description', (text) => ({ description: text }), [...ALWAYS, '\0', ...BIDI]],
  ['Project', `metadata.annotations[${ANNOTATIONS.displayName}]`, displayName, [...LINE, ...BIDI]],
  ['Namespace', `metadata.annotations[${ANNOTATIONS.displayName}]`, displayName, [...LINE, ...BIDI]],
  ['Namespace', `metadata.annotations[${ANNOTATIONS.description}]`, description, [...ALWAYS, '\0', ...BIDI]],
  ['Group', 'metadata.annotations[example.org/note]', annotated('example.org/note'), ALWAYS],
  ['Role', `metadata.annotations[${ANNOTATIONS.lastApplied}]`, annotated(ANNOTATIONS.lastApplied), ALWAYS],
  ['User', 'fullName', (fullName) => ({ fullName }), LINE],
  ['Group', 'users[0]', (name) => ({ users: [name] }), LINE],
  ['Identity', 'extra', (key) => ({ providerName: 'a', providerUserName: 'b', extra: { [key]: 'c' } }), LINE],
  ['LegacyRole', 'rules[0].resources[0]', (name) => ({ rules: [{ verbs: ['get'], resources: [name] }] }), LINE],
  ['RoleBinding', 'subjects[0].name', (name) => ({ roleRef: { kind: 'Role', name: 'r' }, subjects: [{ kind: 'User', name }] }), LINE],
  ['Route', 'spec.to.name', (name) => ({ spec: { to: { name } } }), LINE],
  ['Route', 'spec.tls.certificate', (certificate) => ({ spec: { to: { name: 'a' }, tls: { termination: 'edge', certificate } } }), [...ALWAYS, '\0']],
  ['ServiceAccount', 'secrets[0].name', (name) => ({ secrets: [{ name }] }), LINE],
  ['Secret', 'type', (type) => ({ type }), LINE],
  ['Secret', 'none of its data', (text) => ({ stringData: { a: text }, ...annotated(ANNOTATIONS.lastApplied)(text) }), []],
  ['ConfigMap', 'none of its data', (text) => ({ data: { a: text }, ...annotated(ANNOTATIONS.lastApplied)(text) }), []],
])('a %s', (kind, field, fieldsWith, refused) => {
  it(`refuses control characters in ${field}`, () => {
    for (const character of [...LINE, ...BIDI, 'é', '\u200d', '\u200f']) {
      const write = () => parse(kind, fieldsWith(`a${character}b`));
      if (refused.includes(character)) expect(write).toThrow(refusalAt(field));
      else expect(write).not.toThrow();
    }
  });
});

it("accepts Windows' line ends in a description", () => {
  expect(parse('Namespace', description('a\r\nb'))).toMatchObject({
    metadata: { annotations: description('a\r\nb').metadata.annotations },
  });
});

it('names the character, and not the text around it, which may be a secret', () => {
  expect(() => parse('Secret', annotated(ANNOTATIONS.tokenSecretValue)('hunter2\x9b'))).toThrow(
    /^(?!.*hunter2).*Invalid value: "\\u009b": may not contain control characters/,
  );
});

describe('stored control characters', () => {
  const storedWith = (annotations) => {
    const namespace = parse('Namespace', {});
    return { ...namespace, metadata: { ...namespace.metadata, annotations } };
  };
  const stored = storedWith({
    [ANNOTATIONS.displayName]: 'Lab\x1b[2J\n\u202e',
    [ANNOTATIONS.description]: 'a\n\x9b',
  });
  const shown = { [ANNOTATIONS.displayName]: 'Lab␛[2J␊\ufffd', [ANNOTATIONS.description]: 'a\n\ufffd' };

  it.each([['Namespace'], ['Project']])('are masked in a %s, which can be written back', (kind) => {
    const served = servedAs(api[kind], stored);
    expect(served.metadata.annotations).toEqual(shown);
    expect(parse(kind, served, served)).toEqual(served);
  });

  it('may be sent again, and are then stored masked', () => {
    expect(parse('Namespace', stored, stored).metadata.annotations).toEqual(shown);
  });

  it('do not allow new ones', () => {
    expect(() => parse('Namespace', displayName('Lab\x1b[3J\n\u202e'), stored)).toThrow('may not contain');
  });

  it('stay in data', () => {
    const map = parse('ConfigMap', { data: { a: '\x1b\0\r' } });
    expect(servedAs(api.ConfigMap, map).data).toEqual({ a: '\x1b\0\r' });
  });

  it('do not make annotations too large to write back', () => {
    const served = servedAs(Namespace, storedWith({ note: '\x1b'.repeat(200_000) }));
    expect(parse('Namespace', served, served)).toEqual(served);
  });

  it('never reach a Project or its Table, and never stop an update', () => {
    const text = fc.string({ unit: fc.constantFrom(...LINE, ...BIDI, 'a', '␛') });
    const property = fc.property(text, text, text, (name, about, note) => {
      const namespace = storedWith({
        [ANNOTATIONS.displayName]: name,
        [ANNOTATIONS.description]: about,
        note,
      });
      const project = servedAs(Project, namespace);
      const { rows } = api.toTable(Project, [project], { now: 0, metadata: {} });
      expect(rows[0].cells.join() + project.metadata.annotations[ANNOTATIONS.displayName]).not.toMatch(
        /\p{Cc}|\p{Bidi_Control}/u,
      );
      const updated = Project.storage.toStored(parse('Project', project, project), namespace);
      expect(servedAs(Project, parse('Namespace', updated, namespace))).toEqual(project);
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });
});

it('masks control characters in any message, and keeps its lines', () => {
  expect(api.badRequest('a\x1b[2J\nb\x9b').message).toBe('a␛[2J\nb\ufffd');
});
