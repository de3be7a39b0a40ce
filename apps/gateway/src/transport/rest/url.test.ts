import { attributesOf } from '../../request/api-request.js';
import { kindOf } from '../../request/routing.js';
import { parseUrl } from './url.js';

const targetOf = (line) => parseUrl(...line.split(' ')).target;

it.each([
  ['GET /api/v1/secrets', { verb: 'list', resource: 'secrets' }],
  ['HEAD /api/v1/secrets/?watch=1', { verb: 'list', resource: 'secrets' }],
  ['GET /api/v1/secrets?watch', { verb: 'watch', resource: 'secrets' }],
  ['GET /api/v1/secrets?watch=False', { verb: 'list', resource: 'secrets' }],
  ['GET /api/v1/secrets?fieldSelector=metadata.name%3Da', { verb: 'list', resource: 'secrets', name: 'a' }],
  [
    'DELETE /api/v1/secrets?fieldSelector=metadata.name%3Da',
    { verb: 'deletecollection', resource: 'secrets' },
  ],
  [
    'GET /api/v1/watch/namespaces/p/secrets/a',
    { verb: 'watch', resource: 'secrets', namespace: 'p', name: 'a' },
  ],
  [
    'GET /api/v1/namespaces/p/secrets/a?watch=1',
    { verb: 'get', resource: 'secrets', namespace: 'p', name: 'a' },
  ],
  ['PUT /api/v1/namespaces/p', { verb: 'update', resource: 'namespaces', namespace: 'p', name: 'p' }],
  [
    'PUT /api/v1/namespaces/p/finalize',
    { verb: 'update', resource: 'namespaces', subresource: 'finalize', namespace: 'p', name: 'p' },
  ],
  [
    'DELETE /apis/project.openshift.io/v1/projects/p',
    { verb: 'delete', group: 'project.openshift.io', resource: 'projects', namespace: 'p', name: 'p' },
  ],
  [
    'PATCH /apis/example.org/v1/projects/p',
    { verb: 'patch', group: 'example.org', resource: 'projects', name: 'p' },
  ],
  [
    'POST /api/v1/namespaces/p/serviceaccounts/a/token',
    { verb: 'create', resource: 'serviceaccounts', subresource: 'token', namespace: 'p', name: 'a' },
  ],
  [
    'GET /apis/user.openshift.io/v1/users/Zo%C3%AB%20B',
    { verb: 'get', group: 'user.openshift.io', resource: 'users', name: 'Zoë B' },
  ],
])('authorizes %s by its attributes', (line, attributes) => {
  const { target, query } = parseUrl(...line.split(' '));
  expect(attributesOf({ ...target, fieldSelector: query.get('fieldSelector') })).toEqual({
    group: '',
    ...attributes,
  });
});

it.each(['/', '/version', '/api', '/api/v1/', '/apis/apps', '/apis/apps/v1', '/openapi/v3/api/v1'])(
  'takes %s for a path that is not a resource',
  (path) => expect(targetOf(`GET ${path}`)).toBeUndefined(),
);

it.each([
  ['GET /api/v1/%zz', 400],
  ['GET /api/v1/namespaces//secrets/a', 400],
  ['DELETE /api/v1/namespaces//secrets', 400],
  ['GET /api/v1/namespaces/a%00b/secrets', 400],
  ['GET /api/v1/namespaces/p/namespaces', 404],
  ['GET /apis/rbac.authorization.k8s.io/v1/namespaces/p/clusterroles', 404],
  ['GET /api/v1/secrets/a', 404],
  ['DELETE /api/v1/secrets', 405],
  ['GET /api/v1/namespaces/p/secrets/a%2Fb', 404],
  ['GET /api/v1/watch/namespaces/p/status', 405],
  ['PUT /apis/route.openshift.io/v1/namespaces/p/routes/a/status', 405],
  ['OPTIONS /api/v1/secrets', 405],
  ['DELETE /api/v1/watch/secrets', 405],
  ['PUT /api/v1/namespaces/p/secrets', 405],
  ['POST /api/v1/namespaces/p/secrets/a', 405],
  ['GET /apis/authorization.k8s.io/v1/subjectaccessreviews', 405],
])('refuses %s with %i', (line, code) => {
  expect(() => kindOf(targetOf(line))).toThrow(expect.objectContaining({ code }));
});
