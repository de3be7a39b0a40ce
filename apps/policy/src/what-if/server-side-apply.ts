import { mergeApply, parseObject, servedAs, toStored, withClientSideFields } from '@postern/api';
import type { ApiObject, Kind, WhatIfReview } from '@postern/api';
import { requirePreconditions } from '@postern/resources';

export type ServerSide = NonNullable<WhatIfReview['spec']['serverSide']>;

/** The object after `kubectl apply --server-side`, in its stored kind. */
export function appliedOnServer(
  kind: Kind,
  current: ApiObject | undefined,
  configuration: unknown,
  options: ServerSide,
) {
  const { fieldManager: manager, force } = options;

  function applyTo(previous: ApiObject | undefined) {
    const apply = mergeApply(kind, previous, { configuration, manager, force });
    const shown = previous && servedAs(kind, previous);
    const { object: sent, warnings } = parseObject(kind, apply.body, {
      fieldValidation: 'Strict',
      previous: shown,
    });
    if (previous) requirePreconditions(kind, previous, sent.metadata);
    const object = toStored(kind, sent, previous);
    const metadata = { ...object.metadata, managedFields: apply.claim(object).proposed };
    return { object: { ...object, metadata }, message: apply.warnings.join('; ') || undefined, warnings };
  }

  const first = applyTo(current);
  const upgraded = withClientSideFields(first.object, manager);
  return upgraded ? applyTo(upgraded) : first;
}
