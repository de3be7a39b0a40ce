import { errorIf, forbiddenField, invalidValue } from '@postern/api';
import type { WatchOptions } from '../../dispatch/watches/watches.js';
import { integerOf, rejectListOptions, resourceVersionOf } from './query-values.js';
import { flagOf } from './url.js';

const MATCH = 'resourceVersionMatch';
const LONGEST_SECONDS = 3_600;

export function parseWatchOptions(query: URLSearchParams): WatchOptions {
  // A watch has no pages, so this is only checked.
  integerOf(query, 'limit');
  // Spread out, so that the watchers of a replica that has just started do not all come back together.
  const seconds = integerOf(query, 'timeoutSeconds') || (LONGEST_SECONDS * (1 + Math.random())) / 2;
  const resourceVersion = resourceVersionOf(query) || undefined;
  const requested = query.has('sendInitialEvents') ? flagOf(query, 'sendInitialEvents') : undefined;
  const initialEvents = requested ?? resourceVersion === undefined;
  const match = query.get(MATCH) ?? '';
  rejectListOptions([
    ...errorIf(
      match !== (requested === undefined ? '' : 'NotOlderThan'),
      invalidValue(MATCH, match, 'a watch takes NotOlderThan with sendInitialEvents, and nothing without'),
    ),
    ...errorIf(
      !!query.get('continue') && (initialEvents || !!match),
      forbiddenField(MATCH, "a watch cannot continue a list; give it the list's resourceVersion"),
    ),
  ]);
  const bookmarks = flagOf(query, 'allowWatchBookmarks');
  return {
    initialEvents,
    resourceVersion,
    bookmarks,
    timeoutMs: Math.max(0, Math.min(seconds, LONGEST_SECONDS)) * 1000,
  };
}
