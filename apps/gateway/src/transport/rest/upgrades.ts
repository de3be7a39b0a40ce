import { ServerResponse, type IncomingMessage, type Server } from 'node:http';
import type { Socket } from 'node:net';

const upgrading = new WeakMap<IncomingMessage, Buffer>();

/** Sends requests for another protocol down the ordinary routes, so that they get the same checks and errors. */
export function routeUpgrades(server: Server): void {
  server.on('upgrade', (request: IncomingMessage, socket: Socket, head: Buffer) => {
    upgrading.set(request, head);
    const response = new ServerResponse(request);
    response.shouldKeepAlive = false;
    response.assignSocket(socket);
    response.once('finish', () => socket.destroySoon());
    // The HTTP server has released the socket, and no longer handles its errors.
    socket.on('error', () => socket.destroy());
    server.emit('request', request, response);
  });
}

/** If the request asks for a WebSocket: the bytes that came after its headers. */
export function webSocketHeadOf(request: IncomingMessage): Buffer | undefined {
  return request.headers.upgrade?.toLowerCase() === 'websocket' ? upgrading.get(request) : undefined;
}
