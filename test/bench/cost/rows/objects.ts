import { setTimeout as sleep } from 'node:timers/promises';
import { LIMITS } from '@postern/api';
import { open, read } from '@postern/testing';
import { keptAlive } from '../../api.js';
import { times } from '../../workload.js';
import { encoded, judge, type Outcome, type Row, SetUpRefused, stored, type Tenant } from '../row.js';

const MEGABYTE = 1_000_000;
/** Past the default quota of a project's bytes. */
const MOST_CONFIG_MAPS = 400;
/** A watch that has not caught up by then is closed. It was accepted if its events had begun to come. */
const WATCH_MS = 10_000;
const NEWLINE = 10;

const configMapsPath = (project: string) => `/api/v1/namespaces/${project}/configmaps`;
const megabyteOf = (n: number) => ({ text: String(n).padEnd(MEGABYTE, 'x') });

export const patch: Row = {
  name: 'patch',
  title: 'Member: a strategic patch that repeats the merge key of a large element',
  listed: { keys: 2_000, repeats: 2_000 },
  async prepare({ member, project }, { keys, repeats }) {
    const create = (name) => stored(member.post(configMapsPath(project), { metadata: { name } }));
    const { name, uid } = (await create('owner')).metadata;
    await create('patched');
    const extra = Object.fromEntries(times(keys, (i) => [`k${i}`, 1]));
    const first = { apiVersion: 'v1', kind: 'ConfigMap', name, uid, ...extra };
    const body = encoded({ metadata: { ownerReferences: [first, ...times(repeats, () => ({ uid }))] } });
    const type = { 'content-type': 'application/strategic-merge-patch+json' };
    const isMerged = ({ metadata }) => metadata.ownerReferences?.length === 1;
    return async () =>
      judge(await member.patch(`${configMapsPath(project)}/patched`, body, type), isMerged, 200);
  },
};

export const watches: Row = {
  name: 'watches',
  title: 'Member: watches that resume over large events',
  listed: { 'events of 1 MB': 5 },
  ceiling: { 'events of 1 MB': 80 },
  atOnce: [100, LIMITS.watchesPerCaller],
  async prepare({ member, project }, { 'events of 1 MB': events }) {
    const path = configMapsPath(project);
    const { metadata } = await stored(member.post(path, { metadata: { name: 'large' } }));
    for (let n = 0; n < events; n++) await stored(member.patch(`${path}/large`, { data: megabyteOf(n) }));
    return () => resume(member, `${path}?watch=true&resourceVersion=${metadata.resourceVersion}`, events);
  },
};

/** Counts the large events without parsing them, which would take more processor time than sending them does. */
async function resume(
  { endpoint: { url, ca, agent }, token },
  path: string,
  events: number,
): Promise<Outcome> {
  const response = await open(new URL(path, url), {
    ca,
    agent,
    headers: { authorization: `Bearer ${token}` },
  });
  if (response.statusCode !== 200) return judge(await read(response), () => false);
  let isCutShort = false;
  const timer = setTimeout(() => {
    isCutShort = true;
    response.destroy();
  }, WATCH_MS);
  let [count, line] = [0, []];
  try {
    for await (let chunk of response) {
      for (let end; (end = chunk.indexOf(NEWLINE)) >= 0; chunk = chunk.subarray(end + 1)) {
        const parts = [...line, chunk.subarray(0, end)];
        line = [];
        if (parts.reduce((bytes, { length }) => bytes + length, 0) < MEGABYTE)
          return endedBy(Buffer.concat(parts));
        if (++count === events) return { verdict: 'right', status: 200 };
      }
      line.push(chunk);
    }
  } catch (error) {
    if (!response.destroyed) throw error;
  } finally {
    clearTimeout(timer);
  }
  return { verdict: isCutShort && count > 0 ? 'right' : 'unfinished', status: 200 };
}

/** A watch that has begun is refused by an event. */
function endedBy(line: Buffer): Outcome {
  const text = line.toString();
  const { type, object } = JSON.parse(text);
  return judge(
    { status: type === 'ERROR' ? object.code : 200, body: object, text, headers: {} },
    () => false,
  );
}

async function addConfigMap({ admin, project }: Tenant, n: number) {
  await stored(admin.post(configMapsPath(project), { metadata: { name: `c${n}` }, data: megabyteOf(n) }));
}

export const deletion: Row = {
  name: 'deletion',
  title: 'Project admin: deleting a full project',
  listed: { 'ConfigMaps of 1 MB': 100 },
  ceiling: { 'ConfigMaps of 1 MB': MOST_CONFIG_MAPS },
  unrepeatable: true,
  async largest(tenant) {
    let count = 0;
    try {
      for (; count < MOST_CONFIG_MAPS; count++) await addConfigMap(tenant, count);
    } catch (error) {
      if (!(error instanceof SetUpRefused && error.outcome.verdict === 'refused')) throw error;
    }
    return { 'ConfigMaps of 1 MB': count };
  },
  async prepare(tenant, { 'ConfigMaps of 1 MB': count }) {
    for (let n = 0; n < count; n++) await addConfigMap(tenant, n);
    const path = `/apis/project.openshift.io/v1/projects/${tenant.project}`;
    const observer = keptAlive(tenant.stack.admin);
    async function untilGone() {
      while ((await observer.get(path)).status !== 404) await sleep(200);
    }
    // The work comes after the answer. One observer waits for it, so that the waiting adds no load.
    let gone: Promise<void> | undefined;
    return async () => {
      const outcome = judge(await tenant.admin.delete(path), () => true, 200);
      if (outcome.verdict === 'right') await (gone ??= untilGone());
      return outcome;
    };
  },
};
