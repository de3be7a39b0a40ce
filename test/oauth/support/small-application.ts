import { randomUUID } from 'node:crypto';
import { createServer } from 'node:http';
import { listenOnLoopback } from '@postern/testing';
import { authorizePath, ME, oauthOf } from './requests.js';

/** A web application that logs its visitors in at Postern, and greets them by name. */
export async function startApplication(stack, scope, credentials) {
  const state = randomUUID();
  const tokens: string[] = [];
  const server = createServer(async (request, response) => {
    const { pathname, searchParams } = new URL(request.url, url);
    const redirect_uri = `${url}/callback`;
    if (pathname !== '/callback') {
      const start = authorizePath({ client_id: credentials().client_id, redirect_uri, scope, state });
      return void response.writeHead(302, { location: stack.oauthUrl + start }).end();
    }
    response.setHeader('content-type', 'text/plain');
    if (searchParams.get('state') !== state) return void response.end('Wrong state');
    if (searchParams.has('error')) return void response.end(`Refused: ${searchParams.get('error')}`);
    const { body } = await oauthOf(stack).exchange({
      ...credentials(),
      redirect_uri,
      code: searchParams.get('code'),
    });
    tokens.push(body.access_token);
    response.end(`Hello, ${(await stack.as(body.access_token).get(ME)).body.metadata.name}`);
  });
  const { port, close } = await listenOnLoopback(server);
  const url = `http://127.0.0.1:${port}`;
  return { url, tokens, close };
}
