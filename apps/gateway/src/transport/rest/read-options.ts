import { badRequest, pinnedName, quote } from '@postern/api';
import type { Paging, Target } from '../../request/api-request.js';
import { pagingOf } from './paging-options.js';
import { resourceVersionOf } from './query-values.js';

/** Checks the name in a URL, and returns which part and which version of the objects a get or a list asks for. */
export function readOptionsOf({ verb, name }: Target, query: URLSearchParams): Paging | undefined {
  if (verb === 'list') return pagingOf(query);
  if (name === undefined) return undefined;
  if (name.includes('%'))
    throw badRequest(`the name ${quote(name)} may not contain '%'; is it encoded twice?`);
  const fieldSelector = query.get('fieldSelector');
  if (verb === 'watch' && fieldSelector && pinnedName(fieldSelector) !== name)
    throw badRequest('the field selector must select the name that is in the path');
  return verb === 'get' ? { minimumVersion: resourceVersionOf(query) } : undefined;
}
