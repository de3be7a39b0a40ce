import { once } from 'node:events';
import { createServer as createHttpServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { createServer as createHttpsServer } from 'node:https';
import { type AddressInfo, connect, createServer, type Server, type Socket } from 'node:net';
import { text } from 'node:stream/consumers';
import type { KeyPair } from './test-authority.js';

export interface Listening {
  port: number;
  close: () => Promise<void>;
}

export async function listenOnLoopback(server: Server): Promise<Listening> {
  const sockets = new Set<Socket>();
  server.on('connection', (socket) => sockets.add(socket.on('error', () => undefined)));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    port: (server.address() as AddressInfo).port,
    async close() {
      for (const socket of sockets) socket.destroy();
      await new Promise((resolve) => server.close(resolve));
    },
  };
}

/** Accepts connections and never answers. */
export const startSilentServer = () => listenOnLoopback(createServer());

/** A port on which nothing listens. */
export async function closedPort(): Promise<number> {
  const { port, close } = await startSilentServer();
  await close();
  return port;
}

export interface StandInRequest {
  url: URL;
  headers: IncomingMessage['headers'];
  form: URLSearchParams;
}

export interface StandInReply {
  status?: number;
  headers?: Record<string, string>;
  /** Sent as JSON, unless it is text. */
  body?: unknown;
}

export function startHttps(
  { cert, key }: KeyPair,
  answer: (request: StandInRequest) => StandInReply | Promise<StandInReply>,
): Promise<Listening> {
  async function serve(request: IncomingMessage, response: ServerResponse) {
    const url = new URL(request.url ?? '', `https://${request.headers.host ?? ''}`);
    const form = new URLSearchParams(await text(request));
    const { status = 200, headers, body = '' } = await answer({ url, headers: request.headers, form });
    response.writeHead(status, { 'content-type': 'application/json', ...headers });
    response.end(typeof body === 'string' ? body : JSON.stringify(body));
  }
  return listenOnLoopback(
    createHttpsServer({ cert, key }, (request, response) => void serve(request, response)),
  );
}

/** A proxy for `HTTPS_PROXY`. It forwards each of the given hosts to a loopback port, and refuses any other. */
export async function startTunnel(ports: Record<string, number>): Promise<Listening & { url: string }> {
  const server = createHttpServer().on('connect', ({ url = '' }, client) => {
    const port = ports[url.replace(/:\d+$/, '')];
    if (!port) return void client.end('HTTP/1.1 403 Forbidden\r\n\r\n');
    const target = connect(port, '127.0.0.1').on('error', () => client.destroy());
    client.write('HTTP/1.1 200 OK\r\n\r\n');
    client
      .pipe(target)
      .pipe(client)
      .on('close', () => target.destroy());
  });
  const listening = await listenOnLoopback(server);
  return { ...listening, url: `http://127.0.0.1:${listening.port}` };
}

/** Sends this process's HTTPS through a new tunnel, until that is closed. */
export async function startTunnelForProcess(ports: Record<string, number>): ReturnType<typeof startTunnel> {
  const tunnel = await startTunnel(ports);
  const before = process.env;
  process.env = { ...before, ...proxyVariables(tunnel.url) };
  return {
    ...tunnel,
    close() {
      process.env = before;
      return tunnel.close();
    },
  };
}

/** Also clears the lower-case names, which would come first. */
export const proxyVariables = (url: string) => ({
  HTTPS_PROXY: url,
  NO_PROXY: 'localhost,127.0.0.1',
  https_proxy: undefined,
  no_proxy: undefined,
});
