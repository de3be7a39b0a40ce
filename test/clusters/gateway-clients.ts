import { once } from 'node:events';
import { Agent, request } from 'node:https';
import { Client } from '@postern/testing';

export const keptAlive = (client) =>
  new Client({ ...client.endpoint, agent: new Agent({ keepAlive: true }) }, client.credentials);

/** Starts a request whose path is sent exactly as it is given. The caller ends it. */
export function rawRequest({ endpoint, credentials }, method, path, headers = {}) {
  const { url, ca, agent } = endpoint;
  const { hostname, port, pathname } = new URL(url);
  const { token, certificate: cert, key } = credentials;
  const authorization = token ? { authorization: `Bearer ${token}` } : {};
  return request({
    ...{ hostname, port, ca, agent, cert, key, method },
    path: pathname.replace(/\/$/, '') + path,
    headers: { ...authorization, ...headers },
  }).on('error', () => undefined);
}

export const responseTo = async (sent) => (await once(sent, 'response'))[0].on('error', () => undefined);

/** Collects what a stream or a socket receives. */
export function collect(stream) {
  const seen = { text: '', closed: new Promise((resolve) => stream.once('close', resolve)) };
  stream.on('data', (chunk) => (seen.text += chunk)).on('error', () => undefined);
  return seen;
}
