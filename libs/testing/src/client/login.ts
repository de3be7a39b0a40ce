import { createHash, randomBytes } from 'node:crypto';
import { z } from 'zod';
import { Client } from './client.js';
import { type HttpResponse, expectStatus } from './https.js';

const CLIENT_ID = 'openshift-challenging-client';

const metadata = z.object({
  issuer: z.url({ protocol: /^https$/ }),
  authorization_endpoint: z.url(),
  token_endpoint: z.url(),
  code_challenge_methods_supported: z.array(z.string()).refine((methods) => methods.includes('S256')),
});
const grant = z.object({ access_token: z.string(), token_type: z.literal('Bearer') });

export class LoginRefused extends Error {
  readonly status: number;

  constructor(readonly answer: HttpResponse) {
    super(`the login was refused with ${answer.status}: ${answer.headers.location ?? answer.text}`);
    this.status = answer.status;
  }
}

/** Logs in by the requests that `oc login -u -p` makes, in their order. Throws {@link LoginRefused}. */
export async function login(anonymous: Client, user: string, password: string): Promise<Client> {
  const { headers } = await anonymous.send('HEAD', '/');
  if (headers['content-type']?.startsWith('text/html'))
    throw new Error('oc takes this server for a web site');
  await anonymous.get('/version');
  const discovery = await anonymous.get('/.well-known/oauth-authorization-server');
  const server = metadata.parse(expectStatus(discovery, 200).body);
  await anonymous.send('HEAD', server.issuer);

  const code_verifier = randomBytes(32).toString('base64url');
  const redirect_uri = `${server.issuer}/oauth/token/implicit`;
  const query = new URLSearchParams({
    client_id: CLIENT_ID,
    code_challenge: createHash('sha256').update(code_verifier).digest('base64url'),
    code_challenge_method: 'S256',
    redirect_uri,
    response_type: 'code',
  });
  const code = await authorize(
    anonymous,
    `${server.authorization_endpoint}?${String(query)}`,
    basic(user, password),
  );
  const form = new URLSearchParams({ code, code_verifier, grant_type: 'authorization_code', redirect_uri });
  const granted = await anonymous.post(server.token_endpoint, form, basic(CLIENT_ID, ''));

  const client = new Client(anonymous.endpoint, {
    token: grant.parse(expectStatus(granted, 200).body).access_token,
  });
  expectStatus(await client.get('/apis/user.openshift.io/v1/users/~'), 200);
  return client;
}

/** Answers one Basic challenge, and follows redirects until one carries the code. */
async function authorize(anonymous: Client, start: string, credentials: { authorization: string }) {
  let url = new URL(start);
  let challenged = false;
  for (let requests = 0; requests < 10; requests++) {
    const answer = await anonymous.get(url.href, { 'x-csrf-token': '1', ...(challenged && credentials) });
    if (answer.status === 401 && !challenged && /^Basic\b/i.test(answer.headers['www-authenticate'] ?? '')) {
      challenged = true;
      continue;
    }
    if (answer.status !== 302) throw new LoginRefused(answer);
    url = new URL(answer.headers.location ?? '', url);
    if (url.searchParams.has('error')) throw new LoginRefused(answer);
    const code = url.searchParams.get('code');
    if (code) return code;
  }
  throw new Error(`too many redirects from ${start}`);
}

function basic(user: string, password: string) {
  return { authorization: `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}` };
}
