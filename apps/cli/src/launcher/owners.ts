// What runs inside the OwnersThread.
import { once } from 'node:events';
import { parentPort } from 'node:worker_threads';
import { OWNERS } from '@postern/api';
import { StartError } from '@postern/settings';
import { Lifetime } from './lifetime.js';
import type { Started } from './owners-thread.js';
import { loadServices, type ServedSettings, startServices } from './services.js';

if (!parentPort) throw new Error('this file runs only as a thread of "postern start"');

const lifetime = new Lifetime();
await loadServices(OWNERS);
const [settings] = (await once(parentPort, 'message')) as [ServedSettings];
try {
  await startServices(OWNERS, settings, lifetime);
  parentPort.postMessage({} satisfies Started);
  await once(parentPort, 'message');
  await lifetime.end();
  parentPort.postMessage(undefined);
} catch (error) {
  await lifetime.end();
  if (!(error instanceof StartError)) throw error;
  parentPort.postMessage({ refusal: error.message } satisfies Started);
}
