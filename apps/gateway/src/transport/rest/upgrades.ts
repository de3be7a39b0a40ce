import { ServerResponse, type IncomingMessage, type Server } from 'node:http';
import type { Socket } from 'node:net';

const upgrading = new WeakMap<IncomingMessage, Buffer>();

/** Sends requests for another protocol down the ordinary routes, so that they get the same checks and errors. */
export function routeUpgrades(server: Server): void {
  server.on('upgrade', (request: IncomingMessage, socket: Socket, head: Buffer) => {
    // The HTTP server has released the socket, and no longer handles its events.
    socket.on('error', () => socket.destroy());
    const response = new ServerResponse(request);
    try {
      response.assignSocket(socket);
    } catch {
      // The request was pipelined behind one that is still being answered.
      return void socket.destroy();
    }
    upgrading.set(request, head);
    response.shouldKeepAlive = false;
    response.once('finish', () => socket.destroySoon());
    socket.on('drain', () => response.emit('drain'));
    server.emit('request', request, response);
  });
}

/** If the request asks for another protocol: the bytes that came after its headers. */
export const upgradeHeadOf = (request: IncomingMessage) => upgrading.get(request);

export function webSocketHeadOf(request: IncomingMessage): Buffer | undefined {
  return request.headers.upgrade?.toLowerCase() === 'websocket' ? upgradeHeadOf(request) : undefined;
}
