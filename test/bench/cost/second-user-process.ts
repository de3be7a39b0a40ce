// Warms up, reports that, and sends ordinary requests at steady rates until the next message. Replies with Waits.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { Agent } from 'node:https';
import { Client, login } from '@postern/testing';
import { inParallel, inTime, latenciesAt } from '../timing.js';
import { binding, bindingsPath, user } from '../workload.js';
import { SECOND_USER } from './passwords.js';
import { ANSWER_MS } from './tenant.js';

const CONNECTIONS = 16;
/** Another address than the costly caller's, because anonymous callers are told apart by theirs. */
const OWN_ADDRESS = '127.0.0.2';

process.once('disconnect', () => process.exit());
const [{ url, ca, token, project, alsoTimed }] = await once(process, 'message');

/** Each kind of request has its own connections, so that none waits here for another. */
function connect(credentials) {
  const options = { keepAlive: true, maxSockets: CONNECTIONS, localAddress: OWN_ADDRESS, family: 4 };
  return new Client({ url, ca, agent: new Agent(options), directory: '' }, credentials);
}

const spec = { resourceAttributes: { namespace: project, verb: 'get', resource: 'pods' } };
const metadata = { generateName: 'small-' };

const REQUESTS = {
  reviews: {
    perSecond: 100,
    async send(client) {
      const { status } = await client.create('/apis/authorization.k8s.io/v1/selfsubjectaccessreviews', {
        spec,
      });
      assert.equal(status.allowed, true);
    },
  },
  writes: {
    perSecond: 5,
    // Alternates between two of the owners.
    send: (client, n) =>
      n % 2
        ? client.create(`/api/v1/namespaces/${project}/configmaps`, { metadata, data: { n: String(n) } })
        : client.create(bindingsPath(project), {
            ...binding('', project, 'view', [user(`u${n}`)]),
            metadata,
          }),
  },
  logins: {
    perSecond: 2,
    isAnonymous: true,
    send: (client) => login(client, SECOND_USER.name, SECOND_USER.password),
  },
  explanations: {
    perSecond: 5,
    async send(client) {
      const { status } = await client.create('/apis/postern.io/v1/accessexplanations', { spec });
      assert.ok(status.grants[0].binding.createdBy);
    },
  },
};

const kinds = ['reviews', 'writes', ...(alsoTimed ? [alsoTimed] : [])].map((name) => {
  const { perSecond, isAnonymous, send } = REQUESTS[name];
  const client = connect(isAnonymous ? {} : { token });
  return { name, perSecond, send: (n) => send(client, n) };
});
for (const { perSecond, send } of kinds) await inParallel(Math.ceil(perSecond / 10), 0, 2 * perSecond, send);

let isStopped = false;
process.once('message', () => (isStopped = true));
process.send('ready');

const failures = [];
const timed = kinds.map(async ({ name, perSecond, send }) => {
  const attempt = (n) =>
    inTime(send(n), ANSWER_MS).catch(({ message, code }) => failures.push(`${name}: ${message || code}`));
  return [name, await latenciesAt(perSecond, attempt, (n) => n === 0 || !isStopped)];
});
process.send({ latencies: Object.fromEntries(await Promise.all(timed)), failures });
