import type { OutgoingHttpHeaders, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { Forwarded } from '../../../dispatch/clusters/cluster-forwarder.js';

/** How long a client has to read the end of an upgraded connection. */
const LINGER_MS = 10_000;
const KEEP_ALIVE_MS = 30_000;

/** Passes a response on, no faster than the client reads it. One that breaks off also closes the connection. */
export function relayResponse(
  { message, exchange }: Forwarded,
  response: ServerResponse,
  headers: OutgoingHttpHeaders,
  isStream: boolean,
): void {
  const { socket } = response.req;
  // The client must not mistake a partial response for a complete one.
  exchange.onEnd(() => response.writableEnded || socket.destroy());
  response.once('finish', () => exchange.end());
  message.once('close', () => message.readableEnded || exchange.end());
  response.writeHead(message.statusCode ?? 500, headers);
  if (isStream) {
    socket.setKeepAlive(true, KEEP_ALIVE_MS);
    response.flushHeaders();
    message.pipe(exchange.checkedStream()).pipe(response);
  } else if (message.complete) {
    // Most responses have arrived whole, and setting up a pipe would be a good part of their cost.
    response.end(message.read());
  } else {
    message.pipe(response);
  }
}

/** Joins the client's connection to the cluster's. `head` is what the client sent after its headers. */
export function relayTunnel(
  { exchange }: Forwarded,
  tunnel: Socket,
  response: ServerResponse,
  headers: OutgoingHttpHeaders,
  head: Buffer,
): void {
  const { socket } = response.req;
  exchange.onEnd(() => socket.destroy());
  response.writeHead(101, headers).flushHeaders();
  response.detachSocket(socket);
  socket.setKeepAlive(true, KEEP_ALIVE_MS).unshift(head);
  socket.pipe(exchange.checkedStream()).pipe(tunnel);

  // The last bytes hold a command's exit code, so they are delivered however the cluster closes.
  const toClient = exchange.checkedStream();
  tunnel.pipe(toClient).pipe(socket);
  tunnel.once('close', () => toClient.end());
  socket.once('finish', () => {
    // Closing with unread data would reset the connection, and lose what the client has not read.
    socket.unpipe().resume();
    const timer = setTimeout(() => exchange.end(), LINGER_MS);
    exchange.onEnd(() => clearTimeout(timer));
  });
}
