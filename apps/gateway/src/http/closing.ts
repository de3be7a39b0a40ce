import { setMaxListeners } from 'node:events';
import type { Socket } from 'node:net';
import { clientHasGone } from '../requests/call.js';

/** How long a client may leave one piece of an answer unread. */
export const STALL_MS = 60_000;

const closings = new WeakMap<Socket, AbortSignal>();

/** Aborts when the connection closes. Node.js does not tell a response that is pipelined behind another. */
export function closingOf(socket: Socket): AbortSignal {
  const known = closings.get(socket);
  if (known) return known;
  const closing = new AbortController();
  setMaxListeners(Infinity, closing.signal);
  if (socket.destroyed) closing.abort(clientHasGone());
  else socket.once('close', () => closing.abort(clientHasGone()));
  closings.set(socket, closing.signal);
  return closing.signal;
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
  await unlessAborted(new Promise<void>((done) => write(() => done())), closingOf(socket)).catch(() =>
    socket.destroy(),
  );
  clearTimeout(timer);
}
