import type { OutgoingHttpHeaders } from 'node:http';
import { isJsonObject, unavailable } from '@postern/api';
import type { Attributes } from '@postern/rbac';
import type { ClusterClient } from './cluster-client.js';
import { Exchange } from './exchange.js';
import { readBody } from './response-body.js';

const REVIEWS = '/apis/authorization.k8s.io/v1/selfsubjectaccessreviews';
const TIMEOUT_MS = 5_000;
const MAX_BYTES = 256 * 1024;

/** Asks a cluster whether it allows something to whom `identity` names. Throws 503 if it does not say. */
export async function clusterAllows(
  client: ClusterClient,
  identity: OutgoingHttpHeaders,
  attributes: Attributes,
): Promise<boolean> {
  const spec = { ['path' in attributes ? 'nonResourceAttributes' : 'resourceAttributes']: attributes };
  const body = Buffer.from(
    JSON.stringify({ apiVersion: 'authorization.k8s.io/v1', kind: 'SelfSubjectAccessReview', spec }),
  );
  const headers = { 'content-type': 'application/json', accept: 'application/json', ...identity };
  const noAnswer = () => unavailable('the cluster did not say whether the request is still allowed');
  const exchange = new Exchange(() => Promise.resolve());
  const timer = setTimeout(() => exchange.end(noAnswer()), TIMEOUT_MS);
  try {
    const { message } = await client.send({ method: 'POST', url: REVIEWS, headers, body }, exchange);
    const text = (await readBody(message, MAX_BYTES)).toString();
    if (message.statusCode !== 201) throw noAnswer();
    const review: unknown = JSON.parse(text);
    return isJsonObject(review) && isJsonObject(review.status) && review.status.allowed === true;
  } finally {
    clearTimeout(timer);
    exchange.end();
  }
}
