import { notFound, StatusError, type Kind } from '@postern/api';
import type { ApiRequest } from '../../request/api-request.js';

/** A kind that Postern does not store is an empty collection, in which nothing can be created. */
export function rejectWriteOfAbsent(kind: Kind, { verb, name = '', content }: ApiRequest): void {
  if (verb === 'create' || (verb === 'patch' && content?.().patchType === 'apply')) {
    const why = `Postern does not store ${kind.plural}; they can only be named in roles and reviews`;
    throw new StatusError('MethodNotAllowed', why);
  }
  if (verb === 'update' || verb === 'patch' || verb === 'delete') throw notFound(kind, name);
}
