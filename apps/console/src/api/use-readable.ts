import type { ApiObject } from '@postern/api';
import { useCan } from './queries.js';
import type { Resource } from './resources.js';
import { useLive } from './use-live.js';

/** A live list that a screen can do without: it is asked for only if the person may read it. */
export function useReadable<T extends ApiObject>(resource: Resource<T>, namespace?: string) {
  return useLive(resource, { namespace, enabled: useCan('list', resource, { namespace }) === true });
}

export const namesIn = (objects: readonly ApiObject[] = []) => objects.map(({ metadata }) => metadata.name);
