import { invalid, invalidValue } from '@postern/api';
import { flagOf, wholeNumberOf } from '../http/url.js';

const LONGEST_SECONDS = 3_600;

export interface WatchOptions {
  /** Whether it begins with the objects that exist. */
  initialEvents: boolean;
  /** Whether a bookmark tells where those end. */
  marksInitialEvents: boolean;
  /** The watcher has seen the log up to here. */
  resourceVersion?: number;
  bookmarks: boolean;
  timeoutMs: number;
}

export function parseWatchOptions(query: URLSearchParams): WatchOptions {
  const resourceVersion = wholeNumberOf(query, 'resourceVersion') || undefined;
  const asked = query.has('sendInitialEvents') ? flagOf(query, 'sendInitialEvents') : undefined;
  const match = query.get('resourceVersionMatch') ?? '';
  if (match !== (asked === undefined ? '' : 'NotOlderThan')) {
    const why = 'a watch takes NotOlderThan with sendInitialEvents, and nothing without';
    throw invalid({ group: 'meta.k8s.io', kind: 'ListOptions' }, '', [
      invalidValue('resourceVersionMatch', match, why),
    ]);
  }
  // Spread out, so that the watchers of a replica that has just started do not all come back together.
  const seconds = wholeNumberOf(query, 'timeoutSeconds') || (LONGEST_SECONDS * (1 + Math.random())) / 2;
  const bookmarks = flagOf(query, 'allowWatchBookmarks');
  return {
    initialEvents: asked ?? resourceVersion === undefined,
    marksInitialEvents: asked === true && bookmarks,
    resourceVersion,
    bookmarks,
    timeoutMs: Math.min(seconds, LONGEST_SECONDS) * 1000,
  };
}
