import type { Origin, PropagationPolicy } from '@postern/contracts';
import type { ApiObject } from '@postern/api';
import type { NewEvent } from '../log/append.js';

/** The policy for the dependents, if this event begins a deletion. A project's begins when it turns terminating. */
export function propagationOf(
  { change, object }: NewEvent,
  former: ApiObject | undefined,
  { propagationPolicy = 'Default' }: Origin,
): PropagationPolicy | undefined {
  const { deletionTimestamp, finalizers } = object.metadata;
  if (former?.metadata.deletionTimestamp || (change !== 'deleted' && !deletionTimestamp)) return undefined;
  if (propagationPolicy !== 'Default') return propagationPolicy;
  return finalizers?.includes('orphan') ? 'Orphan' : 'Background';
}
