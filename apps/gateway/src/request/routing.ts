import { findKind, StatusError, type Kind } from '@postern/api';
import type { Target } from './api-request.js';

export const noSuchPath = () =>
  new StatusError('NotFound', 'the server could not find the requested resource', {});

/** The kind that a request is about, if the kind allows this verb on this path. */
export function kindOf({ verb, group, version, resource, subresource, namespace, name }: Target): Kind {
  const kind = findKind(group, version, resource, subresource);
  // A namespace in the URL has decided the authorization, so it must never reach a cluster-scoped kind.
  if (!kind || (namespace !== undefined && !kind.namespaced)) throw noSuchPath();

  const isAboutMany = verb === 'list' || verb === 'watch';
  if (kind.namespaced && namespace === undefined && !isAboutMany) throw noSuchPath();

  const needsName = verb === 'create' ? !!subresource : !isAboutMany && verb !== 'deletecollection';
  const fitsPath = verb === 'watch' || needsName === (name !== undefined);
  if (!fitsPath || !kind.verbs.includes(verb)) {
    const why = `the server does not allow ${verb} on this path of ${resource}`;
    throw new StatusError('MethodNotAllowed', why, {});
  }
  return kind;
}
