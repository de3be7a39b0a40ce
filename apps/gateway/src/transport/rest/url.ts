import { badRequest, StatusError, type Verb } from '@postern/api';
import type { Target } from '../../request/api-request.js';

export interface ParsedUrl {
  /** Decoded. */
  path: string;
  query: URLSearchParams;
  /** Unset for a path that is not a resource's, such as `/version`. */
  target?: Target;
}

const WRITES = new Map<string, Verb>([
  ['POST', 'create'],
  ['PUT', 'update'],
  ['PATCH', 'patch'],
]);
const NAMESPACE_SUBRESOURCES = ['status', 'finalize'];

export function parseUrl(method: string, url: string): ParsedUrl {
  const queryStart = url.indexOf('?');
  const path = decodePath(queryStart < 0 ? url : url.slice(0, queryStart));
  const query = new URLSearchParams(queryStart < 0 ? undefined : url.slice(queryStart));
  return { path, query, target: targetOf(method, path, query) };
}

/** As in Kubernetes, a parameter that is present is true unless it is `false` or `0`. */
export function flagOf(query: URLSearchParams, name: string): boolean {
  const value = query.get(name)?.toLowerCase();
  return value !== undefined && value !== 'false' && value !== '0';
}

function decodePath(path: string): string {
  // No name has one, and PostgreSQL refuses it in a query.
  if (path.includes('%00')) throw badRequest('the path has a NUL character');
  try {
    return path.includes('%') ? decodeURIComponent(path) : path;
  } catch {
    throw badRequest('the path has a broken percent-encoding');
  }
}

/** `/api/<version>` or `/apis/<group>/<version>`, then `[watch/][namespaces/<ns>/]<resource>[/<name>[/<sub>]]`. */
function targetOf(method: string, path: string, query: URLSearchParams): Target | undefined {
  const [, root, ...segments] = (path.endsWith('/') ? path.slice(0, -1) : path).split('/');
  if (root !== 'api' && root !== 'apis') return undefined;
  const group = root === 'api' ? '' : segments.shift();
  const version = segments.shift();
  if (group === undefined || !version || segments.length === 0) return undefined;
  // Generated clients list all namespaces this way when they are given an empty one.
  if (method === 'GET' && segments.length === 3 && segments[0] === 'namespaces' && segments[1] === '')
    segments.splice(0, 2);
  if (segments.includes('')) throw badRequest('the path has an empty segment');

  const forcesWatch = segments[0] === 'watch' && segments.length > 1 && !!segments.shift();
  const [first, , third] = segments;
  const isInNamespace =
    first === 'namespaces' && third !== undefined && !NAMESPACE_SUBRESOURCES.includes(third);
  const namespace = isInNamespace ? segments.splice(0, 2)[1] : undefined;
  const [resource = '', name, ...rest] = segments;
  if (forcesWatch && method !== 'GET')
    throw new StatusError('MethodNotAllowed', 'a watch is opened with GET');
  const verb = forcesWatch ? 'watch' : verbOf(method, name, query);
  return { verb, group, version, resource, subresource: rest.join('/') || undefined, namespace, name };
}

function verbOf(method: string, name: string | undefined, query: URLSearchParams): Verb {
  if (method === 'DELETE') return name ? 'delete' : 'deletecollection';
  if (method === 'GET' || method === 'HEAD')
    return name ? 'get' : method === 'GET' && flagOf(query, 'watch') ? 'watch' : 'list';
  const verb = WRITES.get(method);
  if (!verb) throw new StatusError('MethodNotAllowed', `the method ${method} is not supported`);
  return verb;
}
