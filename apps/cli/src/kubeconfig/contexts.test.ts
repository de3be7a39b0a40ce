import { splitClusterUrl } from '../client/server-url.js';
import { unusableContexts, withClusterContexts } from './contexts.js';

const wanted = {
  server: 'https://p',
  tls: { rejectUnauthorized: true },
  username: 'ana',
  user: 'ana@p',
  clusters: ['east', 'west'],
  namespace: { initial: 'shop' },
};
const context = (name, fields) => ({ name, context: fields });
const earlier = {
  clusters: [{ name: 'east', cluster: { server: 'https://east' } }],
  users: [{ name: 'root', user: { token: 't' } }],
  contexts: [
    context('east', { cluster: 'east', user: 'root' }),
    context('ana@p/clusters/west', { cluster: 'x', user: 'x', namespace: 'mine', extensions: [] }),
    context('ana@p/clusters/gone', {}),
    context('ben@p/clusters/gone', {}),
  ],
  'current-context': 'east',
};

it("keeps what it did not write, such as a cluster's direct context and a chosen project", () => {
  const edited = withClusterContexts(earlier, wanted);
  expect(edited).toEqual({
    ...earlier,
    clusters: [
      ...earlier.clusters,
      { name: 'p/clusters/east', cluster: { server: 'https://p/clusters/east' } },
      { name: 'p/clusters/west', cluster: { server: 'https://p/clusters/west' } },
    ],
    contexts: [
      ...earlier.contexts.with(
        1,
        context('ana@p/clusters/west', {
          cluster: 'p/clusters/west',
          user: 'ana@p',
          namespace: 'mine',
          extensions: [],
        }),
      ),
      context('ana@p/clusters/east', { cluster: 'p/clusters/east', user: 'ana@p', namespace: 'shop' }),
    ],
  });
  expect(withClusterContexts(edited, wanted)).toEqual(edited);
  expect(unusableContexts(edited, wanted)).toEqual(['ana@p/clusters/gone']);
});

it.each([
  ['https://p:8443/clusters/east', { server: 'https://p:8443', cluster: 'east' }],
  ['https://p/clusters/east/', { server: 'https://p', cluster: 'east' }],
  ['https://p/prefix/clusters/clusters', { server: 'https://p/prefix', cluster: 'clusters' }],
  ['https://clusters/east', { server: 'https://clusters/east' }],
  ['https://p/clusters', { server: 'https://p/clusters' }],
  ['https://p/clusters/east/api', { server: 'https://p/clusters/east/api' }],
])('splits %s', (url, parts) => expect(splitClusterUrl(url)).toEqual(parts));
