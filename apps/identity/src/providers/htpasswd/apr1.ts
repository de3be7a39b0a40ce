import { once } from 'node:events';
import { createRequire } from 'node:module';
import { MessageChannel, Worker } from 'node:worker_threads';

// apr1 is a thousand rounds of MD5 in JavaScript, so it runs on a thread of its own.
const SCRIPT = `
  const { parentPort, workerData } = require('node:worker_threads');
  const apr1 = require(workerData);
  parentPort.on('message', ({ password, hash, reply }) => reply.postMessage(apr1(password, hash)));
`;

let worker: Worker | undefined;

function startWorker(): Worker {
  const library = createRequire(import.meta.url).resolve('apache-md5');
  const started = new Worker(SCRIPT, { eval: true, workerData: library });
  started.once('error', () => (worker = undefined)).unref();
  return started;
}

/** Hashes a password with the salt of `hash`. */
export async function apr1(password: string, hash: string): Promise<string> {
  worker ??= startWorker();
  const { port1, port2: reply } = new MessageChannel();
  // The library takes each character for one byte, while htpasswd hashes UTF-8.
  worker.postMessage({ password: Buffer.from(password).toString('latin1'), hash, reply }, [reply]);
  try {
    return String(await once(port1, 'message', { signal: AbortSignal.timeout(30_000) }));
  } finally {
    port1.close();
  }
}
