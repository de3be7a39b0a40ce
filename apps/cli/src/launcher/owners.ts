// The entry point of the OwnersThread worker.
import { once } from 'node:events';
import { parentPort } from 'node:worker_threads';
import { OWNERS } from '@postern/api';
import { StartError } from '@postern/settings';
import { Lifetime } from './lifetime.js';
import type { StartReply } from './owners-thread.js';
import { loadServices, type ServedSettings, startServices } from './services.js';

if (!parentPort) throw new Error('this file runs only as a thread of "postern start"');

const lifetime = new Lifetime();
await loadServices(OWNERS);
const [settings] = (await once(parentPort, 'message')) as [ServedSettings];
try {
  await startServices(OWNERS, settings, lifetime);
  parentPort.postMessage({} satisfies StartReply);
  await once(parentPort, 'message');
  await lifetime.shutdown();
  parentPort.postMessage(undefined);
} catch (error) {
  await lifetime.shutdown();
  if (!(error instanceof StartError)) throw error;
  parentPort.postMessage({ startError: error.message } satisfies StartReply);
}
