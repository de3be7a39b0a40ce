import { findKind, STATUS_VERBS, StatusError, type Kind, type Verb } from '@postern/api';
import type { Target } from './api-request.js';

const NAMED_VERBS: readonly Verb[] = ['get', 'update', 'patch', 'delete'];

export const noSuchPath = () =>
  new StatusError('NotFound', 'the server could not find the requested resource', {});

const notAllowed = (why: string) => new StatusError('MethodNotAllowed', why, {});

/** The kind that a request is about, if the kind allows this verb on this path. */
export function kindOf(target: Target): Kind {
  const { verb, group, version, resource, subresource, namespace, name } = target;
  if (group === '' && resource === 'namespaces' && subresource === 'finalize')
    throw notAllowed(
      "no finalizer delays a namespace's deletion in Postern, so there is nothing to finalize",
    );
  const kind = findKind(group, version, resource, subresource);
  if (!kind || !hasPath(kind, target)) throw noSuchPath();

  const isStatus = subresource === 'status';
  if (isStatus && !STATUS_VERBS.includes(verb))
    throw notAllowed(`${resource}/status can only be read with get: the server sets it`);

  const isAboutMany = verb === 'list' || verb === 'watch';
  const needsName = verb === 'create' ? !!subresource : NAMED_VERBS.includes(verb);
  const fitsName = verb === 'watch' || needsName === (name !== undefined);
  const fitsNamespace = isAboutMany || !kind.namespaced || namespace !== undefined;
  if (!fitsName || !fitsNamespace || !kind.verbs.includes(verb))
    throw notAllowed(`the server does not allow ${verb} on this path of ${resource}`);
  return kind;
}

/** Whether any verb is served there. */
function hasPath({ namespaced, verbs }: Kind, { namespace, name, subresource }: Target): boolean {
  // A namespace in the URL has decided the authorization, so it must never reach a cluster-scoped kind.
  if (namespace !== undefined && !namespaced) return false;
  if (namespace === undefined && namespaced) return name === undefined && verbs.includes('list');
  return name === undefined || !!subresource || verbs.some((verb) => NAMED_VERBS.includes(verb));
}
