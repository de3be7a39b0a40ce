import { setTimeout as sleep } from 'node:timers/promises';
import { binding, GROUPS, named, PROJECT_REQUESTS, RBAC } from '../operation/objects.js';

const PAUSE_MS = 150;
/** A writer moves on when a response takes longer than this, but still records the response if it comes. */
const PATIENCE_MS = 1_000;

/** For each owner: where it is written, what is sent, and where it is read if that is elsewhere. */
const KINDS = [
  () => [PROJECT_REQUESTS, {}, '/apis/project.openshift.io/v1/projects'],
  (name) => [`${RBAC}/namespaces/default/rolebindings`, binding(name, 'view', { kind: 'User', name })],
  (name) => [GROUPS, { users: [name] }],
  (name) => ['/api/v1/namespaces/default/secrets', { data: { key: btoa(name) } }],
  (name) => [
    '/apis/route.openshift.io/v1/namespaces/default/routes',
    { spec: { to: { kind: 'Service', name } } },
  ],
];

/** One writer for each kind. Each creates objects, and deletes every third one again. */
export class Writers {
  /** By path: the fields of what was acknowledged to exist, or null for what was acknowledged to be deleted. */
  acknowledged = new Map();
  /** How many requests ended with each status. */
  outcomes = {};
  running = true;

  constructor(client) {
    this.client = client;
    this.done = Promise.all(KINDS.map((kind) => this.keepWriting(kind)));
  }

  async stop() {
    this.running = false;
    await this.done;
  }

  async keepWriting(kind) {
    for (let count = 1; this.running; count++) {
      await Promise.race([this.write(kind, `written-${count}`, count % 3 === 0), sleep(PATIENCE_MS)]);
      await sleep(PAUSE_MS);
    }
  }

  async write(kind, name, thenDelete) {
    const [collection, fields, readFrom = collection] = kind(name);
    const path = `${readFrom}/${name}`;
    if (!(await this.succeeds(this.client.post(collection, named(name, fields))))) return;
    if (!thenDelete) this.acknowledged.set(path, named(name, fields));
    else if (await this.succeeds(this.client.delete(path))) this.acknowledged.set(path, null);
  }

  async succeeds(request) {
    const { status } = await request.catch(() => ({ status: 'no answer' }));
    this.outcomes[status] = (this.outcomes[status] ?? 0) + 1;
    return status === 200 || status === 201;
  }
}
