/**
 * Reads a URL under `/clusters/<name>` as kube-apiserver will read it. Postern chooses groups and applies scopes by
 * what it reads here, so it refuses whatever the cluster, or a proxy in front of it, might read in another way.
 */
import { badRequest, pinnedName, StatusError } from '@postern/api';
import type { Attributes, ResourceAttributes } from '@postern/rbac';

export interface ClusterUrl {
  cluster: string;
  /** What follows the cluster's name, with the query, as it was sent. */
  url: string;
  /** The path of `url`, decoded. */
  path: string;
  query: URLSearchParams;
  attributes: Attributes;
  /** Of a resource's API group. */
  version?: string;
}

const CLUSTER_URL = /^\/clusters\/([a-z0-9.-]+)(\/[^?]*)?(\?.*)?$/;
/** Go ignores a query that has very many. */
const MAX_PARAMETERS = 1_000;
const NAMESPACE_SUBRESOURCES = ['status', 'finalize'];
const VERBS = new Map([
  ['GET', 'get'],
  ['HEAD', 'get'],
  ['POST', 'create'],
  ['PUT', 'update'],
  ['PATCH', 'patch'],
  ['DELETE', 'delete'],
]);

export function parseClusterUrl(method: string, whole: string): ClusterUrl {
  if (/[^!-~]|#/.test(whole)) throw badRequest('the URL has a character that must be percent-encoded');
  const [, cluster, encodedPath = '/', search = ''] = CLUSTER_URL.exec(whole) ?? [];
  if (!cluster) throw badRequest('the path must begin with /clusters/ and the name of a cluster');
  const verb = VERBS.get(method);
  if (!verb) throw new StatusError('MethodNotAllowed', `the method ${method} is not supported`);

  const segments = segmentsOf(encodedPath);
  const path = encodedPath.includes('%') ? decodeURIComponent(encodedPath) : encodedPath;
  const query = queryOf(search);
  const url = encodedPath + search;
  const [root, ...rest] = segments;
  const group = root === 'apis' ? rest.shift() : '';
  const version = rest.shift();
  if ((root !== 'api' && root !== 'apis') || rest.length === 0)
    return { cluster, url, path, query, attributes: { verb: method.toLowerCase(), path } };
  return { cluster, url, path, query, version, attributes: resourceAttributes(verb, group, rest, query) };
}

function segmentsOf(path: string): string[] {
  if (path.includes('\\')) throw badRequest('the path has a backslash');
  const segments = path.split('/').slice(1);
  if (segments.at(-1) === '') segments.pop();
  return segments.map((encoded) => {
    const segment = decoded(encoded, 'path');
    if (segment === '') throw badRequest('the path has an empty segment');
    if (segment === '.' || segment === '..') throw badRequest(`the path has the segment "${segment}"`);
    if (segment !== encoded && /[/%\p{Cc}]/u.test(segment))
      throw badRequest('the path has an encoded slash, percent sign or control character');
    return segment;
  });
}

function queryOf(search: string): URLSearchParams {
  // Go drops a parameter that has a semicolon or a broken encoding.
  if (search.includes(';')) throw badRequest('a semicolon in the query must be percent-encoded');
  decoded(search, 'query');
  if (search.length > MAX_PARAMETERS && search.split('&').length > MAX_PARAMETERS)
    throw badRequest(`the query has more than ${MAX_PARAMETERS} parameters`);
  return new URLSearchParams(search);
}

function decoded(text: string, part: 'path' | 'query'): string {
  try {
    return text.includes('%') ? decodeURIComponent(text) : text;
  } catch {
    throw badRequest(`the ${part} has a broken percent-encoding`);
  }
}

/** `segments` are `[watch/][namespaces/<ns>/]<resource>[/<name>[/<subresource>[/...]]]`. */
function resourceAttributes(
  methodVerb: string,
  group: string | undefined,
  segments: string[],
  query: URLSearchParams,
): ResourceAttributes {
  if (segments[0] === 'proxy') throw badRequest('the prefix /proxy/ is not supported; use the subresource');
  const hasWatchPrefix = segments[0] === 'watch';
  if (hasWatchPrefix) segments.shift();
  if (hasWatchPrefix && (methodVerb !== 'get' || segments.length === 0))
    throw badRequest('the prefix /watch/ needs the method GET and a resource');

  const [first, second, third] = segments;
  const namespace = first === 'namespaces' ? second : undefined;
  const isInNamespace = namespace && third !== undefined && !NAMESPACE_SUBRESOURCES.includes(third);
  const [resource = '', name, subresource] = isInNamespace ? segments.slice(2) : segments;
  const attributes = { verb: methodVerb, group, resource, subresource, name, namespace };
  if (hasWatchPrefix) {
    attributes.verb = 'watch';
  } else if (name === undefined && methodVerb === 'delete') {
    attributes.verb = 'deletecollection';
  } else if (name === undefined && methodVerb === 'get') {
    attributes.verb = isWatch(query) ? 'watch' : 'list';
    attributes.name = selectedName(query);
  }
  return attributes;
}

function isWatch(query: URLSearchParams): boolean {
  const value = single(query, 'watch')?.toLowerCase();
  if (value === undefined || value === 'false' || value === '0') return false;
  if (value === 'true' || value === '1' || value === '') return true;
  throw badRequest('watch must be true or false');
}

/** Without a name a request needs more rights, so a selector that is not plain gives none. */
function selectedName(query: URLSearchParams): string | undefined {
  const selector = single(query, 'fieldSelector');
  return selector && !/[\s\\]/.test(selector) ? pinnedName(selector) : undefined;
}

function single(query: URLSearchParams, name: string): string | undefined {
  const [value, ...others] = query.getAll(name);
  if (others.length > 0) throw badRequest(`the query has ${name} more than once`);
  return value;
}
