import { POSTERN_GROUPS } from '@postern/clusters';
import { AGGREGATED_TYPE } from '../../rest/documents.js';
import { readAnswer } from './cluster-answers.js';
import { isPosternPath, mergedFormOf } from './merged-documents.js';

function merged(path, accept, document) {
  const { content } = mergedFormOf(path, accept).merge(Buffer.from(JSON.stringify(document)));
  return JSON.parse(content.toString());
}

describe("puts Postern's groups last, in place of the cluster's of the same name", () => {
  const names = ['route.openshift.io', 'apps'];

  it('in discovery', () => {
    const { kind, groups } = merged('/apis', '', {
      kind: 'APIGroupList',
      groups: names.map((name) => ({ name })),
    });
    expect([kind, ...groups.map(({ name }) => name)]).toEqual(['APIGroupList', 'apps', ...POSTERN_GROUPS]);
  });

  it('in aggregated discovery', () => {
    const { items } = merged('/apis', AGGREGATED_TYPE, {
      items: names.map((name) => ({ metadata: { name } })),
    });
    expect(items.map(({ metadata }) => metadata.name)).toEqual(['apps', ...POSTERN_GROUPS]);
  });

  it('in the index of OpenAPI v3', () => {
    const { paths } = merged('/openapi/v3', '', {
      paths: { 'apis/route.openshift.io/v2': {}, 'apis/apps/v1': {} },
    });
    expect(Object.keys(paths)).toEqual(['apps', ...POSTERN_GROUPS].map((group) => `apis/${group}/v1`));
  });
});

it.each([
  [200, '<html>', 'the cluster "east" sent an answer that Postern cannot read'],
  [200, '{"groups":7}', 'the cluster "east" sent an answer that Postern cannot read'],
  [403, '{"groups":[]}', 'the cluster "east" answered 403'],
])('is unavailable if the cluster answers %d with %s', (status, text, message) => {
  const read = () =>
    readAnswer('east', { status, headers: {}, body: Buffer.from(text) }, mergedFormOf('/apis').merge);
  expect(read).toThrow(expect.objectContaining({ code: 503, message }));
});

it.each([
  ['/apis/postern.io', true],
  ['/apis/user.openshift.io/v2', true],
  ['/openapi/v3/apis/project.openshift.io/v1', true],
  ['/apis/postern.io.example.org', false],
  ['/apis/apps.openshift.io/v1', false],
  ['/apis/rbac.authorization.k8s.io/v1', false],
])("knows whether %s is Postern's", (path, expected) => expect(isPosternPath(path)).toBe(expected));
