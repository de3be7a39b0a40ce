import type { Socket } from 'node:net';
import type { Server } from 'node:tls';
import { PacedStarts } from './paced-starts.js';
import { timeSlices } from './time-slices.js';

/** Lets addresses take turns at TLS handshakes. Otherwise a new connection would wait for those of all before it. */
export function shareHandshakes(server: Server): void {
  const starts = new PacedStarts('new connections');
  const listeners = server.listeners('connection') as ((socket: Socket) => void)[];
  server.removeAllListeners('connection').on('connection', (socket: Socket) => {
    timeSlices.connectionAccepted();
    const drop = () => socket.destroy();
    const start = () => {
      if (!socket.destroyed) for (const listener of listeners) listener.call(server, socket);
    };
    socket.on('error', drop);
    starts.wait(socket.remoteAddress).then(start).catch(drop);
  });
}
