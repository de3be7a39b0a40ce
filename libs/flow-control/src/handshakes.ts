import type { Socket } from 'node:net';
import type { Server } from 'node:tls';
import { StartThrottle } from './start-throttle.js';
import { timeSlices } from './time-slices.js';

/** Starts TLS handshakes round-robin by address. Otherwise a new connection would wait for those of all before it. */
export function throttleHandshakes(server: Server): void {
  const starts = new StartThrottle('new connections');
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
