// Serves GET /projects/<project>/reports to those whom Postern allows to list reports.example.com there.
// It needs no credentials of its own: it asks with the caller's. docs/events.md shows how to run it.
import { createServer } from 'node:http';

const { API_URL, PORT = '3000' } = process.env;

/** The HTTP status that the caller deserves. */
async function judge(authorization, resourceAttributes) {
  if (!authorization) return 401;
  const response = await fetch(`${API_URL}/apis/authorization.k8s.io/v1/selfsubjectaccessreviews`, {
    method: 'POST',
    headers: { authorization, 'content-type': 'application/json' },
    body: JSON.stringify({
      apiVersion: 'authorization.k8s.io/v1',
      kind: 'SelfSubjectAccessReview',
      spec: { resourceAttributes },
    }),
    signal: AbortSignal.timeout(10_000),
  });
  const review = await response.json();
  if (response.ok) return review.status.allowed ? 200 : 403;
  return [401, 403].includes(response.status) ? response.status : 503;
}

const server = createServer(async ({ method, url, headers }, response) => {
  const namespace = /^\/projects\/([a-z0-9-]+)\/reports$/.exec(url)?.[1];
  if (method !== 'GET' || !namespace) return response.writeHead(404).end();

  // The answer is never cached, so a revocation counts from the next request on. No answer is a refusal.
  const wanted = { namespace, verb: 'list', group: 'example.com', resource: 'reports' };
  const status = await judge(headers.authorization, wanted).catch(() => 503);
  response.writeHead(status).end(status === 200 ? `The reports of ${namespace}\n` : undefined);
});

server.listen(Number(PORT), '127.0.0.1', () => console.log(`http://127.0.0.1:${server.address().port}`));
