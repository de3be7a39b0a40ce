import type { IncomingHttpHeaders, OutgoingHttpHeaders } from 'node:http';
import { isStatusError } from '@postern/api';
import { isServedByPostern } from '@postern/clusters';
import { parseClusterUrl } from './cluster-url.js';
import { pick } from './request-headers.js';

/** Only listed headers reach a client. So a cluster cannot set a cookie, or any policy, for Postern's origin. */
const PASSED = [
  'content-type',
  'content-length',
  'content-encoding',
  'content-range',
  'etag',
  'last-modified',
  'vary',
  'retry-after',
  'x-accepted-stream-protocol-versions',
  'x-kubernetes-pf-flowschema-uid',
  'x-kubernetes-pf-prioritylevel-uid',
];

const OF_UPGRADES = [
  'upgrade',
  'sec-websocket-accept',
  'sec-websocket-protocol',
  'sec-websocket-extensions',
  'x-stream-protocol-version',
];

interface Origin {
  cluster: string;
  /** The cluster's own URL. */
  server: string;
  /** The path and query that were sent to it. */
  url: string;
}

export function responseHeaders(headers: IncomingHttpHeaders, origin: Origin): OutgoingHttpHeaders {
  const passed = pick(headers, PASSED);
  // Any pod can serve a page by way of the proxy subresource. It must not run beside the console.
  passed['content-security-policy'] = "sandbox; default-src 'none'; frame-ancestors 'none'";
  passed['x-content-type-options'] = 'nosniff';
  // kubectl keeps documents that have an ETag. No cache may answer without asking.
  passed['cache-control'] = headers.etag ? 'no-cache, private' : 'no-store';
  const location = headers.location && locationOf(headers.location, origin);
  if (location) passed.location = location;
  return passed;
}

export const upgradeResponseHeaders = (headers: IncomingHttpHeaders): OutgoingHttpHeaders => ({
  connection: 'Upgrade',
  ...pick(headers, OF_UPGRADES),
});

/** kubectl sends its token wherever it is redirected, so a redirect stays within the cluster or is dropped. */
function locationOf(location: string, { cluster, server, url }: Origin): string | undefined {
  const { origin } = new URL(server);
  const target = URL.parse(location, origin + url);
  const isOwn = target?.protocol === 'https:' && target.origin === origin;
  if (!isOwn) return undefined;
  const rewritten = `/clusters/${cluster}${target.pathname}${target.search}`;
  return isForwarded(rewritten) ? rewritten : undefined;
}

/** A 307 keeps the method, so it could turn the deletion of a pod into that of a project. */
function isForwarded(url: string): boolean {
  try {
    const { attributes } = parseClusterUrl('GET', url);
    return 'path' in attributes || !isServedByPostern(attributes);
  } catch (error) {
    if (isStatusError(error, 'BadRequest')) return false;
    throw error;
  }
}
