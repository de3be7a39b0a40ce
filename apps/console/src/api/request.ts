import type { ApiObject, Status } from '@postern/api';
import { currentToken, endSession } from '../session/token-store.js';
import { ApiError } from './api-error.js';
import { pathOf, type ObjectKey, type Resource } from './resources.js';
import { syncServerClock } from './server-clock.js';

const TIMEOUT_MS = 60_000;

export async function request<T>(method: string, path: string, body?: object): Promise<T> {
  const token = currentToken();
  if (!token) throw new ApiError(401, 'The session has ended.');
  const response = await fetch(path, {
    method,
    headers: {
      accept: 'application/json',
      authorization: `Bearer ${token}`,
      ...(body && { 'content-type': `application/${method === 'PATCH' ? 'merge-patch+json' : 'json'}` }),
    },
    body: body && JSON.stringify(body),
    cache: 'no-store',
    signal: AbortSignal.timeout(TIMEOUT_MS),
  }).catch(() => {
    throw new ApiError(0, 'The server does not answer.');
  });
  syncServerClock(response.headers.get('date'));
  if (response.ok) return (await response.json()) as T;

  if (response.status === 401) endSession('expired');
  const status = (await response.json().catch(() => ({}))) as Partial<Status>;
  throw new ApiError(response.status, status.message ?? `The server answered ${response.status}.`);
}

export const create = <T>(resource: Resource<T>, object: object, scope?: ObjectKey) =>
  request<T>('POST', pathOf(resource, scope), object);

/** Changes these fields, unless the object has changed since it was shown. */
export const patch = <T extends ApiObject>(
  resource: Resource<T>,
  { metadata }: T,
  fields: Record<string, unknown> & { metadata?: object },
) =>
  request<T>('PATCH', pathOf(resource, metadata), {
    ...fields,
    metadata: { ...fields.metadata, resourceVersion: metadata.resourceVersion },
  });

/** Deletes this object, and not a later one of the same name. */
export const remove = <T extends ApiObject>(
  resource: Resource<T>,
  { metadata }: T,
  preconditions: { uid?: string; resourceVersion?: string } = { uid: metadata.uid },
) => request('DELETE', pathOf(resource, metadata), { preconditions });
