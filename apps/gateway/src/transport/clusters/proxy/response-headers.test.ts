import { responseHeaders } from './response-headers.js';

const origin = { cluster: 'east', server: 'https://10.0.0.1:6443', url: '/api/v1/nodes/a/proxy/x?y' };

it.each([
  ['/openapi/v3/api/v1?hash=1', '/clusters/east/openapi/v3/api/v1?hash=1'],
  ['https://10.0.0.1:6443/api', '/clusters/east/api'],
  ['z/', '/clusters/east/api/v1/nodes/a/proxy/z/'],
  ['/../west/api', '/clusters/east/west/api'],
  ['/%2e%2e/%2E%2E/console', '/clusters/east/console'],
  ['/apis/project.openshift.io/v1/projects/shop', undefined],
  ['/apis/postern%2Eio/v1/clusters/west', undefined],
  ['/apis/apps/../postern.io/v1/clusters/west', undefined],
  ['/apis//postern.io/v1/clusters/west', undefined],
  ['https://example.org/', undefined],
  ['//example.org/', undefined],
  ['/\\example.org/', undefined],
  ['http://10.0.0.1:6443/api', undefined],
  ['blob:https://10.0.0.1:6443/../../x', undefined],
  ['https://[', undefined],
])('turns a redirect to %s into %s', (location, expected) => {
  expect(responseHeaders({ location }, origin).location).toBe(expected);
});
