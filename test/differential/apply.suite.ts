import { meaningOf } from './meaning.js';

export function apply(servers) {
  it('does not find an object that is not there', () =>
    servers.compare(async ({ admin }) =>
      meaningOf(await admin.get('/api/v1/namespaces/default/secrets/absent')),
    ));
}
