import { type ApiObject, Group, Identity, ProjectRequest, User } from '@postern/api';
import { type ApiClient, type ApiError, isApiError, pathOf } from '../client/api-client.js';
import { UNKNOWN_UID } from './convert.js';
import { inParallel } from './in-parallel.js';
import { IMPORTED_KINDS, is, isBinding, kindOf } from './objects.js';
import type { Plan, Step } from './plan.js';
import type { Target } from './target.js';

const MAX_ATTEMPTS = 3;

/** Whether the server has refused this one object. After any other error, the next write would fail too. */
export const isRefusal = (error: unknown): error is ApiError =>
  isApiError(error, 400, 403, 404, 409, 413, 422);

export async function send(api: ApiClient, action: Step['action'], body: ApiObject, { dryRun = false } = {}) {
  const kind = is(ProjectRequest, body) ? ProjectRequest : kindOf(body);
  const { name, namespace } = body.metadata;
  const path =
    pathOf(kind, action === 'create' ? undefined : name, namespace) + (dryRun ? '?dryRun=All' : '');
  return (await api.send(action === 'create' ? 'POST' : 'PUT', path, body)) as ApiObject;
}

/** Carries out the plan, kind by kind. What the server refuses is taken out of it. */
export async function write(target: Target, plan: Plan): Promise<void> {
  const userUids = new Map<string, string | undefined>();

  function withUserUid(object: ApiObject): ApiObject {
    if (!is(Identity, object) || object.user.uid !== UNKNOWN_UID) return object;
    const { name = '' } = object.user;
    return { ...object, user: { name, uid: userUids.get(name) } } as Identity;
  }

  /** An object that Postern has made or changed since the plan is read and merged again. */
  async function carryOut(step: Step): Promise<ApiObject | { conflict: string }> {
    const wanted = withUserUid(step.wanted);
    const isPredicted = step.existing !== undefined && !step.existing.metadata.uid;
    let existing = isPredicted ? await target.get(wanted) : step.existing;
    // Merging one of these again could bring back a subject or a member who has just been removed.
    const mayRetry = isPredicted || (step.existing && !isBinding(wanted) && !is(Group, wanted));
    for (let attempt = 1; ; attempt++) {
      const merged = existing ? plan.merge(wanted, existing) : { object: wanted };
      if ('conflict' in merged || merged.object === existing)
        return 'conflict' in merged ? merged : merged.object;
      const action = existing ? 'update' : 'create';
      try {
        return await send(target.api, action, plan.bodyOf({ object: merged.object, action }));
      } catch (error) {
        // What someone else has created meanwhile was not part of the preview.
        if (!isApiError(error, 409) || !mayRetry || attempt === MAX_ATTEMPTS) throw error;
        existing = await target.get(wanted);
      }
    }
  }

  for (const { kind } of IMPORTED_KINDS) {
    await inParallel(
      plan.writes.filter(({ object }) => object.kind === kind),
      async (step) => {
        try {
          const result = await carryOut(step);
          if ('conflict' in result) plan.refuse(step.key, result.conflict);
          else if (kind === User.kind) userUids.set(result.metadata.name, result.metadata.uid);
        } catch (error) {
          if (!isRefusal(error)) throw error;
          plan.refuse(step.key, error.message);
        }
      },
    );
    plan.refuseDependents();
  }
}
