import {
  findKind,
  kindById,
  kindId,
  KINDS,
  LegacyClusterRole,
  LegacyRoleBinding,
  Namespace,
  parseObject,
  Project,
  RoleBinding,
  TokenRequest,
} from '../index.js';

const metadata = { name: 'shop', namespace: 'shop' };
const parse = (kind, fields) => parseObject(kind, { metadata, ...fields }).object;

describe('a Project', () => {
  const { fromStored, toStored } = Project.storage;
  const namespace = parse(Namespace, {
    metadata: { name: 'shop', finalizers: ['a'] },
    spec: { finalizers: ['b'] },
  });

  it('shows its name as the display name, without storing it', () => {
    const project = fromStored(namespace);
    expect(project.metadata.annotations).toEqual({ 'openshift.io/display-name': 'shop' });
    expect(toStored(project, namespace)).toEqual(namespace);
  });

  it('lets an update reach nothing but the annotations', () => {
    const annotations = { 'openshift.io/display-name': 'The shop' };
    const project = parse(Project, {
      metadata: { name: 'shop', annotations },
      status: { phase: 'Terminating' },
    });
    expect(toStored(project, namespace)).toEqual({
      ...namespace,
      metadata: { ...namespace.metadata, annotations },
    });
  });
});

describe('a legacy binding', () => {
  const { fromStored, toStored } = LegacyRoleBinding.storage;
  const subjects = [
    { kind: 'Group', name: 'ops' },
    { kind: 'User', name: 'ana' },
    { kind: 'ServiceAccount', name: 'bot' },
  ];
  const stored = parse(RoleBinding, { subjects, roleRef: { kind: 'Role', name: 'reader' } });
  const legacy = fromStored(stored);
  const namesAfter = (fields, previous?) =>
    toStored(parse(LegacyRoleBinding, fields), previous).subjects.map(({ kind, name }) => `${kind} ${name}`);

  it('lists its subjects by name too, and converts back unchanged', () => {
    expect(legacy).toEqual({
      apiVersion: 'authorization.openshift.io/v1',
      kind: 'RoleBinding',
      metadata,
      subjects,
      userNames: ['ana', 'system:serviceaccount:shop:bot'],
      groupNames: ['ops'],
      roleRef: { name: 'reader', namespace: 'shop' },
    });
    expect(toStored(parse(LegacyRoleBinding, legacy), stored)).toEqual(stored);
  });

  it('prefers names to subjects', () => {
    expect(namesAfter({ ...legacy, userNames: ['system:serviceaccount:lab:ci'], groupNames: null })).toEqual([
      'ServiceAccount ci',
    ]);
    expect(namesAfter({ ...legacy, userNames: [], groupNames: [] }, stored)).toEqual([]);
  });

  it('does not bring back a subject that an update removed', () => {
    expect(namesAfter({ ...legacy, subjects: [{ kind: 'SystemGroup', name: 'ops' }] }, stored)).toEqual([
      'Group ops',
    ]);
    expect(namesAfter({ ...legacy, subjects: [] }, stored)).toEqual([]);
  });
});

it.each([
  [{ verbs: ['get'], resources: ['pods'] }, [{ verbs: ['get'], resources: ['pods'], apiGroups: [''] }]],
  [{ verbs: ['*'], resources: ['*'] }, [{ verbs: ['*'], resources: ['*'], apiGroups: ['*'] }]],
  [{ verbs: ['get'], resources: ['pods'], attributeRestrictions: { kind: 'x' } }, []],
  [
    { verbs: ['get'], apiGroups: ['apps'], resources: ['*'], nonResourceURLs: ['/x'] },
    [
      { verbs: ['get'], apiGroups: ['apps'], resources: ['*'] },
      { verbs: ['get'], nonResourceURLs: ['/x'] },
    ],
  ],
])('converts the legacy rule %j', (rule, rules) => {
  expect(LegacyClusterRole.storage.toStored(parse(LegacyClusterRole, { rules: [rule] })).rules).toEqual(
    rules,
  );
});

describe('the registry', () => {
  it('finds every kind by its id and by its URL', () => {
    for (const kind of KINDS) {
      expect(kindById(kindId(kind))).toBe(kind);
      expect(findKind(kind.group, kind.version, kind.plural)).toBe(kind.subresourceOf ? undefined : kind);
    }
    expect(findKind('', 'v1', 'serviceaccounts', 'token')).toBe(TokenRequest);
  });

  it('gives each stored kind a stream name and event types of its own', () => {
    const names = KINDS.filter(({ storage }) => storage.type === 'log').flatMap(({ kind, storage }) => [
      kind,
      ...Object.values(storage.events).flat(),
    ]);
    expect(names).toEqual([...new Set(names)]);
  });
});
