import { badRequest, errorIf, forbiddenField, notSupported, type FieldError } from '@postern/api';
import type { Paging } from '../../request/api-request.js';
import { integerOf, rejectListOptions, resourceVersionOf } from './query-values.js';

const MATCH = 'resourceVersionMatch';
const MATCHES = ['Exact', 'NotOlderThan'];

export function pagingOf(query: URLSearchParams): Paging {
  const requested = integerOf(query, 'limit') ?? 0;
  const limit = requested > 0 && Number.isSafeInteger(requested + 1) ? requested : undefined;
  // A list ends when it has been sent, so this is only checked.
  integerOf(query, 'timeoutSeconds');
  const version = resourceVersionOf(query);
  const token = query.get('continue') || undefined;
  const match = query.get(MATCH);
  rejectListOptions([
    ...(match ? checkMatch(match, version, token) : []),
    ...errorIf(query.has('sendInitialEvents'), forbiddenField('sendInitialEvents', 'it is only for a watch')),
  ]);
  if (token && version) throw badRequest('resourceVersion is not allowed with continue');
  // Kubernetes kept this from before resourceVersionMatch: with a limit, a version is exact.
  const isExact = match ? match === 'Exact' : !!version && !!limit;
  return { limit, continue: token, ...(isExact ? { exactVersion: version } : { minimumVersion: version }) };
}

function checkMatch(match: string, version: number | undefined, token: string | undefined): FieldError[] {
  return [
    ...errorIf(version === undefined, forbiddenField(MATCH, 'it needs a resourceVersion')),
    ...errorIf(token !== undefined, forbiddenField(MATCH, 'it is not allowed with continue')),
    ...errorIf(!MATCHES.includes(match), notSupported(MATCH, match, MATCHES)),
    ...errorIf(
      match === 'Exact' && version === 0,
      forbiddenField(MATCH, 'resourceVersion 0 cannot be exact'),
    ),
  ];
}
