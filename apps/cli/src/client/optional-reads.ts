// Reads that only improve a message. Each asks for permission first, since a 403 would be audited as a refusal.
import { type ApiObject, type Kind, Namespace, SelfSubjectAccessReview, storedKindOf } from '@postern/api';
import { type ApiClient, ignoring, isApiError } from './api-client.js';

/** Enough to find a similar name. */
const MAX_LISTED = 10_000;

/** The clients whose token's scopes allow no access review. */
const unableToAsk = new WeakSet<ApiClient>();

interface Target {
  name?: string | undefined;
  /** The default is the connection's project. An empty one means all projects. */
  namespace?: string | undefined;
  subresource?: string;
}

/** Whether the caller may do this. The answer is undefined if they may not ask. */
export async function may(
  api: ApiClient,
  verb: string,
  kind: Kind,
  { name, namespace = api.connection.namespace, subresource }: Target = {},
): Promise<boolean | undefined> {
  if (unableToAsk.has(api)) return undefined;
  const project = storedKindOf(kind) === Namespace ? name : kind.namespaced ? namespace : undefined;
  const resourceAttributes = {
    verb,
    group: kind.group,
    resource: kind.plural,
    subresource,
    name,
    namespace: project,
  };
  const review = await api.review(SelfSubjectAccessReview, { resourceAttributes }).catch(ignoring(403));
  if (review) return review.status.allowed === true;
  unableToAsk.add(api);
  return undefined;
}

export async function lookUp<T extends ApiObject>(
  api: ApiClient,
  kind: Kind<T>,
  name: string,
  namespace?: string,
): Promise<T | 'missing' | 'hidden'> {
  if (!(await may(api, 'get', kind, { name, namespace }))) return 'hidden';
  return api.get(kind, name, namespace).catch((error: unknown) => {
    if (!isApiError(error, 400, 403, 404)) throw error;
    return error.code === 404 ? 'missing' : 'hidden';
  });
}

/** The first objects of a list, or none if the caller may not list them. */
export async function listIfAllowed<T extends ApiObject>(api: ApiClient, kind: Kind<T>, namespace?: string) {
  if (!(await may(api, 'list', kind, { namespace }))) return [];
  const path = `${api.pathOf(kind, undefined, namespace)}?limit=${MAX_LISTED}`;
  const list = (await api.send('GET', path).catch(ignoring(403, 404))) as { items: T[] } | undefined;
  return list?.items ?? [];
}

export async function visibleNames(api: ApiClient, kind: Kind, namespace?: string): Promise<string[]> {
  return (await listIfAllowed(api, kind, namespace)).map(({ metadata }) => metadata.name);
}
