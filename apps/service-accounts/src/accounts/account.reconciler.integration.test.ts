import { Module } from '@nestjs/common';
import { kindId, Namespace, parseObject, Secret, ServiceAccount } from '@postern/api';
import { runResourceCommand, systemOrigin } from '@postern/contracts';
import { EventStore, EventStoreModule, ObjectTable, View } from '@postern/event-store';
import { ensureAuthority } from '@postern/pki';
import { RpcClient, startService } from '@postern/runtime';
import { eventually, useServers } from '@postern/testing';
import { ServiceAccountsModule } from '../service-accounts.module.js';

const PROJECTS = ['default', 'kube-system', ...Array.from({ length: 20 }, (_, index) => `p${index}`)];

const servers = useServers();

const SECRETS = new ObjectTable(Secret);

/** Plays the owner of projects, and follows what the replicas write. */
let policy;
@Module({ imports: [EventStoreModule.register({ tables: [SECRETS] })] })
class ProjectOwner {
  constructor(store: EventStore, view: View, rpc: RpcClient) {
    policy = { store, view, rpc };
  }
}

const running = [];
async function start(name, module) {
  running.push(await startService({ name, module, settings: { ...servers.settings, logLevel: 'error' } }));
}
const stopAll = () => Promise.all(running.splice(0).map((service) => service.stop()));

const addProjects = (names) =>
  policy.store.decide(systemOrigin('test'), (uow) => {
    for (const name of names) uow.put(Namespace, parseObject(Namespace, { metadata: { name } }).object);
  });

const untilSecretsIn = (projects) =>
  eventually(async () => {
    await policy.store.barrier();
    const rows = await policy.store.snapshot().rows(SECRETS.where({}));
    return projects.every((project) => rows.filter(({ namespace }) => namespace === project).length >= 9);
  });

async function remove(kind, { metadata: { name, namespace } }) {
  const context = { user: { name: 'ana', groups: [] }, requestId: 'test', position: policy.view.position };
  const command = { context, kind: kindId(kind), verb: 'delete', name, namespace } as const;
  await policy.rpc.send(runResourceCommand('service-accounts'), command);
}

async function eventCounts() {
  const rows = await servers.sql(
    "select event::json ->> 'type' as type, count(*)::int from log.events where kind <> 'Namespace' group by 1",
  );
  return Object.fromEntries(rows.map(({ type, count }) => [type, count]));
}

it('catches up after being down, and makes everything exactly once with two replicas', async () => {
  try {
    await ensureAuthority(servers.settings.files);
    await start('policy', ProjectOwner);
    await addProjects(PROJECTS.slice(0, 12));
    await Promise.all([1, 2].map(() => start('service-accounts', ServiceAccountsModule)));
    await untilSecretsIn(PROJECTS.slice(0, 12));
    await addProjects(PROJECTS.slice(12));
    await untilSecretsIn(PROJECTS);

    const builder = await policy.store.get(ServiceAccount, 'builder', 'p1');
    for (const { name } of builder.secrets) await remove(Secret, { metadata: { name, namespace: 'p1' } });
    await remove(ServiceAccount, await policy.store.get(ServiceAccount, 'default', 'p2'));
    await untilSecretsIn(PROJECTS);
  } finally {
    // This also waits for any decision that is still under way.
    await stopAll();
  }

  expect(await eventCounts()).toEqual({
    'signing-key.created': 2,
    'service-account.created': PROJECTS.length * 3 + 1,
    'service-account.updated': expect.any(Number),
    'service-account.deleted': 1,
    'secret.created': PROJECTS.length * 9 + 6,
    'secret.deleted': 6,
  });
});
