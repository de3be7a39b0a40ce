import type { Socket } from 'node:net';
import { setImmediate as endOfTurn } from 'node:timers/promises';
import type { Server } from 'node:tls';
import { addressKey } from './address-key.js';
import { ConcurrencyLimiter } from './concurrency-limiter.js';
import { timeSlices } from './time-slices.js';

/**
 * Lets addresses take turns at TLS handshakes. Otherwise a new connection would wait for the handshakes of all that
 * came before it. A turn only starts one, so a peer that stalls holds nothing.
 */
export function shareHandshakes(server: Server): void {
  const starts = new ConcurrencyLimiter({
    name: 'new connections',
    perCaller: { running: 4, waiting: 4_096 },
    maxWaitMs: 20_000,
  });
  const listeners = server.listeners('connection') as ((socket: Socket) => void)[];
  server.removeAllListeners('connection').on('connection', (socket: Socket) => {
    timeSlices.connectionAccepted();
    const caller = `address:${addressKey(socket.remoteAddress ?? '')}`;
    const drop = () => socket.destroy();
    socket.on('error', drop);
    const start = async () => {
      await timeSlices.next({ caller, group: caller });
      if (!socket.destroyed) for (const listener of listeners) listener.call(server, socket);
      await endOfTurn();
    };
    starts.run(caller, start).catch(drop);
  });
}
