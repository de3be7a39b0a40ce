import type { WhatIfReview } from '@postern/api';
import { useQuery } from '@tanstack/react-query';
import { useId } from 'react';
import { create } from '../api/request.js';
import { whatIfReviews } from '../api/resources.js';
import { useIncludesUser } from '../members/own-access.js';
import { FormError } from '../widgets/form-error.js';
import { Notice } from '../widgets/notice.js';
import { Loading } from '../widgets/states.js';
import { AccessChanges } from './access-changes.js';
import { type AnyRole, manifestOf } from './role-objects.js';

type RoleAction = 'create' | 'update' | 'delete';
type Status = NonNullable<WhatIfReview['status']>;

function refusalIn({ objects: [object] }: Status, action: RoleAction): string | undefined {
  if (object?.outcome === 'refused') return object.message;
  // A what-if would replace the role that has this name.
  return action === 'create' && object?.outcome !== 'created'
    ? 'A role of this name exists already.'
    : undefined;
}

function Answer({ status, refusal }: { status: Status; refusal: string | undefined }) {
  const { changes, truncated } = status;
  const losesOwn = useIncludesUser(changes.flatMap(({ subject, lost }) => (lost.length > 0 ? subject : [])));
  if (refusal) return <FormError title="This would be refused" message={refusal} />;
  return (
    <div>
      {truncated && <Notice title="This preview is incomplete">More may change than is listed here.</Notice>}
      {losesOwn && (
        <Notice title="You, or a group of yours, would lose rights">You may not be able to undo this.</Notice>
      )}
      {changes.length > 0 && <AccessChanges changes={changes} />}
      {changes.length === 0 && !truncated && <p>Nobody would gain or lose a right.</p>}
    </div>
  );
}

/** Asks what a change of a role would do. `ready` is set once the user has seen the answer, or that there is none. */
export function useRolePreview(action: RoleAction, role: AnyRole) {
  // No earlier answer is reused: the role's bindings may have changed since.
  const { data, error, isFetching } = useQuery({
    queryKey: ['role preview', useId(), action, role],
    queryFn: async () => {
      const manifests = [manifestOf(role)];
      const spec = action === 'delete' ? { delete: manifests } : { replace: manifests };
      return (await create(whatIfReviews, { spec })).status ?? null;
    },
    staleTime: 'static',
    gcTime: 0,
  });
  const refusal = data ? refusalIn(data, action) : undefined;
  const content = isFetching ? (
    <Loading what="the preview" />
  ) : data ? (
    <Answer status={data} refusal={refusal} />
  ) : (
    <Notice title="There is no preview, so anyone with this role may gain or lose rights">
      {error?.message}
    </Notice>
  );
  return { content, ready: !isFetching && !refusal, isBlind: !isFetching && !data };
}
