import type { ApiObject } from '@postern/api';
import { useCan } from './queries.js';
import type { Resource } from './resources.js';
import { useLive } from './use-live.js';

/** An optional live list: it is requested only if the user may read it. */
export function useLiveIfAllowed<T extends ApiObject>(resource: Resource<T>, namespace?: string) {
  return useLive(resource, { namespace, enabled: useCan('list', resource, { namespace }) === true });
}

export const namesOf = (objects: readonly ApiObject[] = []) => objects.map(({ metadata }) => metadata.name);
