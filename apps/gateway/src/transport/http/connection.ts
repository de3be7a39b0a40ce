import { setMaxListeners } from 'node:events';
import type { Socket } from 'node:net';
import { connectionClosed } from '../pipeline/incoming-request.js';

/** How long a client may leave one fragment of a response unread. */
export const STALL_MS = 60_000;

const closeSignals = new WeakMap<Socket, AbortSignal>();

/** Aborts when the connection closes. Node.js does not tell a response that is pipelined behind another. */
export function closeSignalOf(socket: Socket): AbortSignal {
  const known = closeSignals.get(socket);
  if (known) return known;
  const controller = new AbortController();
  setMaxListeners(Infinity, controller.signal);
  if (socket.destroyed) controller.abort(connectionClosed());
  else socket.once('close', () => controller.abort(connectionClosed()));
  closeSignals.set(socket, controller.signal);
  return controller.signal;
}

export function unlessAborted<Result>(work: Promise<Result> | Result, signal: AbortSignal): Promise<Result> {
  return new Promise((resolve, reject) => {
    const abort = () => reject(signal.reason as Error);
    if (signal.aborted) abort();
    signal.addEventListener('abort', abort);
    void Promise.resolve(work)
      .then(resolve, reject)
      .finally(() => signal.removeEventListener('abort', abort));
  });
}

/** Resolves when a write has left the process, or the connection has closed. It closes one that stalls. */
export async function flushed(socket: Socket, write: (done: () => void) => void): Promise<void> {
  if (socket.destroyed) return;
  const timer = setTimeout(() => socket.destroy(), STALL_MS);
  await unlessAborted(new Promise<void>((done) => write(() => done())), closeSignalOf(socket)).catch(() =>
    socket.destroy(),
  );
  clearTimeout(timer);
}
