import { ALL_VERBS } from './kind.js';
import { KINDS } from './kinds/registry.js';
import { didYouMean, nearestMatch } from './nearest-match.js';
import { quote } from './quoting.js';

const KNOWN_VERBS = [...ALL_VERBS, '*', 'bind', 'escalate', 'impersonate', 'use'];

interface Action {
  verb: string;
  group?: string | undefined;
  /** Unset for a path. */
  resource?: string | undefined;
}

/**
 * What is probably misspelt in an action, for people. Only a rule with `*` allows such an action, so an answer
 * about it must not recommend a role.
 */
export function doubtsAbout({ verb, group = '', resource }: Action): string[] {
  if (resource === undefined) return [];
  return [doubtAboutResource(group, resource), doubtAboutVerb(verb)].flatMap((doubt) => doubt ?? []);
}

function doubtAboutVerb(verb: string): string | undefined {
  if (KNOWN_VERBS.includes(verb)) return undefined;
  return `${quote(verb)} is not one of the usual verbs${didYouMean(verb, KNOWN_VERBS) || `: ${KNOWN_VERBS.join(', ')}`}`;
}

function doubtAboutResource(group: string, resource: string): string | undefined {
  const kinds = KINDS.filter(({ subresourceOf }) => !subresourceOf);
  if (resource === '*' || group === '*') return undefined;
  if (kinds.some((kind) => kind.group === group && kind.plural === resource)) return undefined;
  if (!group) {
    const names = kinds.flatMap(({ plural, kind }) => [plural, kind.toLowerCase()]);
    const hint = didYouMean(resource, names) || '; asking about it in the core API group';
    return `${quote(resource)} is not a resource that Postern knows${hint}`;
  }
  // Another group may have any resource, so only a name that is nearly a known one is in doubt.
  const inGroup = kinds.filter((kind) => kind.group === group).map(({ plural }) => plural);
  const groups = kinds.filter(({ plural }) => plural === resource).map((kind) => kind.group);
  const [nearResource, nearGroup] = [nearestMatch(resource, inGroup), nearestMatch(group, groups)];
  if (!nearResource && !nearGroup) return undefined;
  const meant = nearResource ? `${nearResource}.${group}` : `${resource}.${nearGroup ?? ''}`;
  return `${quote(`${resource}.${group}`)} is not a resource that Postern knows; did you mean ${quote(meant)}?`;
}
