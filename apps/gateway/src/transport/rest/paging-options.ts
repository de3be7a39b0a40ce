import { badRequest } from '@postern/api';
import type { Paging } from '../../request/api-request.js';
import { wholeNumberOf } from './url.js';

export function pagingOf(query: URLSearchParams): Paging {
  const version = wholeNumberOf(query, 'resourceVersion');
  const token = query.get('continue') || undefined;
  const match = query.get('resourceVersionMatch');
  if (token && (version || match)) throw badRequest('resourceVersion is not allowed with continue');
  if (match && match !== 'Exact' && match !== 'NotOlderThan')
    throw badRequest('resourceVersionMatch must be Exact or NotOlderThan');
  if (match && (version === undefined || (match === 'Exact' && version === 0)))
    throw badRequest(`resourceVersionMatch=${match} needs a resourceVersion`);
  return {
    limit: wholeNumberOf(query, 'limit') || undefined,
    continue: token,
    ...(match === 'Exact' ? { exactVersion: version } : { minimumVersion: version }),
  };
}
