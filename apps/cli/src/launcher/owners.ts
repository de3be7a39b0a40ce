// The entry point of the OwnersThread worker.
import { once } from 'node:events';
import { parentPort, workerData } from 'node:worker_threads';
import type { ServiceName } from '@postern/runtime';
import { StartError } from '@postern/settings';
import { Lifetime } from './lifetime.js';
import type { StartReply } from './owners-thread.js';
import { loadServices, type ServedSettings, startServices } from './services.js';

if (!parentPort) throw new Error('this file runs only as a thread of "postern start"');

const owners = workerData as ServiceName[];
const lifetime = new Lifetime();
await loadServices(owners);
const [settings] = (await once(parentPort, 'message')) as [ServedSettings];
try {
  await startServices(owners, settings, lifetime);
  parentPort.postMessage({} satisfies StartReply);
  await once(parentPort, 'message');
  await lifetime.shutdown();
  parentPort.postMessage(undefined);
} catch (error) {
  await lifetime.shutdown();
  if (!(error instanceof StartError)) throw error;
  parentPort.postMessage({ startError: error.message } satisfies StartReply);
}
