import { Client, TestAuthority, useStack } from '@postern/testing';
import { replicas } from './deployment/replicas.suite.js';
import { requestHeader } from './deployment/request-header.suite.js';
import { reverseProxy } from './deployment/reverse-proxy.suite.js';
import { shares } from './deployment/shares.suite.js';
import { startProxy } from './support/proxy.js';
import { passwordsOf } from './support/requests.js';

const stack = useStack({
  env: ({ port }) => ({
    POSTERN_PUBLIC_URL: `https://localhost:${port + 7}`,
    POSTERN_OAUTH_PUBLIC_URL: `https://localhost:${port + 8}`,
    POSTERN_TRUSTED_PROXIES: '127.0.0.1, 10.0.0.0/8',
  }),
});

/** A reverse proxy with a CA of its own, and a browser that trusts only that CA. */
const front = {};

beforeAll(async () => {
  await stack.htpasswd(passwordsOf('ana', 'ben', 'cleo', 'dora', 'emil', 'gus', 'hugo'));
  const authority = await TestAuthority.root('Proxy CA');
  const keyPair = await authority.server('localhost');
  const forward = () => ({
    ca: stack.anonymous.endpoint.ca,
    headers: { 'x-forwarded-host': 'other.example.org' },
  });
  front.api = await startProxy(keyPair, stack.site.port + 7, stack.url, forward);
  front.oauth = await startProxy(keyPair, stack.site.port + 8, stack.oauthUrl, forward);
  front.visitor = new Client({ ...stack.anonymous.endpoint, url: front.api.url, ca: authority.cert });
});

afterAll(() => [front.api, front.oauth].forEach((proxy) => proxy?.close()));

describe('behind a reverse proxy', () => reverseProxy(stack, front));
describe("an address's share", () => shares(stack));
describe('with two replicas', () => replicas(stack));
describe('behind an authenticating proxy', () => requestHeader(stack));
