import type { IncomingMessage, ServerResponse } from 'node:http';
import { StatusError } from '@postern/api';
import { TOKEN_PROTOCOL } from '../../authentication/credentials.js';
import { flushed } from '../http/connection.js';
import { webSocketHeadOf } from './upgrades.js';

/** A watcher is not expected to send anything. */
const MAX_INCOMING_BYTES = 1024;

/** The connection to one watcher. */
interface Channel {
  /** Resolves when the connection can take more, or has closed. */
  send(messages: readonly string[]): Promise<void>;
  close(): void;
}

export async function openChannel(
  request: IncomingMessage,
  response: ServerResponse,
  requestId: string,
): Promise<Channel> {
  const head = webSocketHeadOf(request);
  return head ? webSocket(request, response, head) : chunked(request, response, requestId);
}

/** A browser presents a client certificate whichever page asks, and lets that page read a WebSocket. */
export function rejectCrossOrigin(request: IncomingMessage): void {
  const { origin, host, authorization, 'sec-websocket-protocol': protocols } = request.headers;
  if (!webSocketHeadOf(request) || !origin || authorization || protocols?.includes(TOKEN_PROTOCOL)) return;
  if (URL.parse(origin)?.host !== host)
    throw new StatusError('Forbidden', 'a page of another origin must send a token to open a WebSocket');
}

function chunked({ socket }: IncomingMessage, response: ServerResponse, requestId: string): Channel {
  // The connection is not used again, so that it can be cut if the watcher stops reading.
  response.writeHead(200, {
    'content-type': 'application/json',
    'cache-control': 'no-store',
    'audit-id': requestId,
    connection: 'close',
  });
  response.flushHeaders();
  return {
    send: (messages) => flushed(socket, (done) => response.write(messages.join('\n') + '\n', done)),
    close: () => response.end(),
  };
}

async function webSocket(request: IncomingMessage, response: ServerResponse, head: Buffer): Promise<Channel> {
  const { WebSocketServer } = await import('ws');
  const server = new WebSocketServer({
    noServer: true,
    maxPayload: MAX_INCOMING_BYTES,
    // The token is never echoed.
    handleProtocols: (offered) => [...offered].find((name) => !name.startsWith(TOKEN_PROTOCOL)) ?? false,
  });
  response.detachSocket(request.socket);
  return new Promise((resolve) => {
    // A handshake that fails is answered by the library, which then closes the socket.
    const resolveClosed = () => resolve({ send: () => Promise.resolve(), close: () => undefined });
    if (request.socket.destroyed) resolveClosed();
    request.socket.once('close', resolveClosed);
    server.handleUpgrade(request, request.socket, head, (socket) => {
      socket.on('error', () => socket.terminate());
      const sendOne = (message: string) => new Promise((sent) => socket.send(message, sent));
      resolve({
        send: (messages) =>
          flushed(request.socket, (done) => void Promise.all(messages.map(sendOne)).then(done)),
        close: () => socket.close(1000),
      });
    });
  });
}
