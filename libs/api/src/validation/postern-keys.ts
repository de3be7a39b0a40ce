// A misspelt or misplaced key would be stored and have no effect, and a binding meant to expire would be permanent.
import type { Kind } from '../kind.js';
import { KUBERNETES_LABEL } from '../kubernetes-webhooks.js';
import { nearestMatch } from '../nearest-match.js';
import type { ObjectMeta } from '../object.js';
import { quote } from '../quoting.js';
import { ANNOTATIONS } from '../well-known.js';

const DOMAIN = 'postern.io';
const MAX_WARNINGS = 5;

type Place = 'annotation' | 'label';

const BINDINGS = { noun: 'role bindings', kinds: ['RoleBinding', 'ClusterRoleBinding'] };
const PROJECTS = { noun: 'projects', kinds: ['Project', 'Namespace', 'ProjectRequest'] };

/** The keys that people write. */
const KEYS = new Map<string, { place: Place; noun: string; kinds: string[] }>([
  [ANNOTATIONS.expiresAt, { place: 'annotation', ...BINDINGS }],
  [ANNOTATIONS.clusters, { place: 'annotation', ...BINDINGS }],
  [ANNOTATIONS.reason, { place: 'annotation', ...BINDINGS }],
  [KUBERNETES_LABEL, { place: 'label', ...PROJECTS }],
]);

/** The annotations that Postern writes, and that a client sends back in an update. */
const SERVER_KEYS = new Set([
  ANNOTATIONS.accessRequest,
  ...'client-uid denied identity issued-at-version nonce project-uids registry-hosts session'
    .split(' ')
    .map((name) => `${DOMAIN}/${name}`),
]);

/** Whether the key has Postern's prefix, or is one of its keys with a slip in the prefix. */
function isMeantForPostern(key: string): boolean {
  const [domain = '', name] = key.toLowerCase().split('/');
  if (name === undefined) return domain.startsWith(DOMAIN);
  if (domain === DOMAIN || domain.endsWith(`.${DOMAIN}`)) return true;
  return KEYS.has(`${DOMAIN}/${name}`) && nearestMatch(domain, [DOMAIN]) !== undefined;
}

function problemOf({ kind }: Kind, place: Place, key: string): string | undefined {
  const known = KEYS.get(key);
  if (!known) {
    if (place === 'annotation' && SERVER_KEYS.has(key)) return undefined;
    return `Postern does not know it${suggestionFor(key)}`;
  }
  if (known.place !== place) return `it must be ${known.place === 'label' ? 'a label' : 'an annotation'}`;
  return known.kinds.includes(kind) ? undefined : `it applies only to ${known.noun}`;
}

/** Compares without the prefix, which would make every key look similar. */
function suggestionFor(key: string): string {
  const name = key.replace(/^[^/]*\/|^postern\.io./i, '');
  const names = [...KEYS.keys()].map((each) => each.slice(DOMAIN.length + 1));
  const match =
    names.find((each) => each === name || (name.length > 3 && each.startsWith(name))) ??
    nearestMatch(name, names);
  return match ? `; did you mean "${DOMAIN}/${match}"?` : '';
}

export function posternKeyWarnings(kind: Kind, { annotations = {}, labels = {} }: ObjectMeta): string[] {
  const warnings: string[] = [];
  for (const [place, entries] of [
    ['annotation', annotations],
    ['label', labels],
  ] as const) {
    for (const key of Object.keys(entries)) {
      const problem = isMeantForPostern(key) && problemOf(kind, place, key);
      if (!problem) continue;
      if (warnings.length === MAX_WARNINGS) return [...warnings, `more ${DOMAIN} keys have no effect`];
      warnings.push(`the ${place} ${quote(key)} has no effect: ${problem}`);
    }
  }
  return warnings;
}
