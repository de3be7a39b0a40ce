import { invalid, invalidValue } from '@postern/api';
import type { WatchOptions } from '../../dispatch/watches/watches.js';
import { flagOf, wholeNumberOf } from './url.js';

const LONGEST_SECONDS = 3_600;

export function parseWatchOptions(query: URLSearchParams): WatchOptions {
  const resourceVersion = wholeNumberOf(query, 'resourceVersion') || undefined;
  const requested = query.has('sendInitialEvents') ? flagOf(query, 'sendInitialEvents') : undefined;
  const match = query.get('resourceVersionMatch') ?? '';
  if (match !== (requested === undefined ? '' : 'NotOlderThan')) {
    const why = 'a watch takes NotOlderThan with sendInitialEvents, and nothing without';
    throw invalid({ group: 'meta.k8s.io', kind: 'ListOptions' }, '', [
      invalidValue('resourceVersionMatch', match, why),
    ]);
  }
  // Spread out, so that the watchers of a replica that has just started do not all come back together.
  const seconds = wholeNumberOf(query, 'timeoutSeconds') || (LONGEST_SECONDS * (1 + Math.random())) / 2;
  const bookmarks = flagOf(query, 'allowWatchBookmarks');
  return {
    initialEvents: requested ?? resourceVersion === undefined,
    initialEventsBookmark: requested === true && bookmarks,
    resourceVersion,
    bookmarks,
    timeoutMs: Math.min(seconds, LONGEST_SECONDS) * 1000,
  };
}
