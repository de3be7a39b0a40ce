/** Decisions in the words of Kubernetes and OpenShift, which people and scripts search for. */
import type { Decision } from './authorize.js';
import type { Grant } from './indexed-binding.js';
import { type Attributes, type RoleRef, type Rule, type User, resourcePathOf } from './model.js';

const MAX_LISTED_RULES = 100;
/** Rules may repeat each other, so not every line that is tried is a new one. */
const MAX_LINES_TRIED = 500;
const MAX_LISTED_ROLES = 20;
const MAX_TEXT_LENGTH = 512;
const MAX_LIST_LENGTH = 1_024;
const MAX_RULES_LENGTH = 32 * 1024;

/** Shortens a text for a message, so that a caller cannot make the message arbitrarily large. */
export const truncated = (text: string, length = MAX_TEXT_LENGTH) =>
  text.length > length ? `${text.slice(0, length)}...` : text;

const quote = (text: string) => JSON.stringify(truncated(text));

/** The first texts of a list, and the number of the others. */
export function listed(texts: readonly string[], separator: string, show = quote): string {
  const shown: string[] = [];
  let length = 0;
  for (const text of texts) {
    if (length > MAX_LIST_LENGTH) return `${shown.join(separator)} and ${texts.length - shown.length} more`;
    const item = show(text);
    shown.push(item);
    length += item.length + separator.length;
  }
  return shown.join(separator);
}

const list = (texts: readonly string[]) => `[${listed(texts, ' ')}]`;
const named = (name: string, namespace?: string) => quote(namespace ? `${name}/${namespace}` : name);

function describeClusters({ clusters, givesRole }: Grant): string {
  if (!clusters) return '';
  const where = ` on cluster${clusters.length === 1 ? '' : 's'} ${listed(clusters, ', ')}`;
  return givesRole ? where : `${where}, which elsewhere only shows the project`;
}

export function describeGrant(grant: Grant): string {
  const { binding, subject } = grant;
  const { kind, metadata, roleRef } = binding;
  const home = subject.kind === 'ServiceAccount' ? subject.namespace || metadata.namespace : undefined;
  return (
    `${kind} ${named(metadata.name, metadata.namespace)} of ${roleRef.kind} ${quote(roleRef.name)} ` +
    `to ${subject.kind} ${named(subject.name, home)}${describeClusters(grant)}`
  );
}

/** Empty when no role is missing. */
export function describeMissingRoles(roles: readonly RoleRef[]): string {
  const errors = new Set(
    roles
      .slice(0, MAX_LISTED_ROLES)
      .map(({ kind, name }) => `${kind.toLowerCase()}.rbac.authorization.k8s.io ${quote(name)} not found`),
  );
  if (roles.length > MAX_LISTED_ROLES) errors.add('and more');
  const text = [...errors].join(', ');
  return errors.size > 1 ? `[${text}]` : text;
}

/** An access review's `reason`. A plain denial has none. */
export function reasonOf(decision: Decision): string {
  switch (decision.because) {
    case 'masters':
      return '';
    case 'grant':
      return `RBAC: allowed by ${describeGrant(decision.grant)}`;
    case 'disabled':
      return 'the user is disabled';
    case 'scopes':
      return `scopes [${listed(decision.scopes, ' ', truncated)}] prevent this action`;
    case 'too-large':
      return `RBAC: the project ${quote(decision.project)} binds too many roles and rules to this user to check them all`;
    case 'no-grant':
      return decision.missingRoles.length > 0 ? `RBAC: ${describeMissingRoles(decision.missingRoles)}` : '';
  }
}

function describeAction(attributes: Attributes): string {
  if ('path' in attributes) return `${truncated(attributes.verb)} path ${quote(attributes.path)}`;
  const { verb, group = '', namespace } = attributes;
  const place = namespace ? `in the namespace ${quote(namespace)}` : 'at the cluster scope';
  return `${truncated(verb)} resource ${quote(resourcePathOf(attributes))} in API group ${quote(group)} ${place}`;
}

/** What follows `forbidden: ` in a 403. */
export function describeDenial(user: User, attributes: Attributes, decision: Decision): string {
  const reason = reasonOf(decision);
  return `User ${quote(user.name)} cannot ${describeAction(attributes)}${reason && `: ${reason}`}`;
}

function* ruleLines(rules: readonly Rule[]): Generator<string> {
  for (const { verbs, apiGroups = [], resources = [], resourceNames, nonResourceURLs = [] } of rules) {
    const names = resourceNames?.length ? `ResourceNames:${list(resourceNames)}, ` : '';
    const actions = `Verbs:${list(verbs)}`;
    for (const group of apiGroups) {
      for (const resource of resources) {
        yield `{APIGroups:${list([group])}, Resources:${list([resource])}, ${names}${actions}}`;
      }
    }
    for (const url of nonResourceURLs) yield `{NonResourceURLs:${list([url])}, ${actions}}`;
  }
}

/** Why a role or a binding is rejected, given the rules that its writer lacks. */
export function describeEscalation(user: User, lacking: readonly Rule[]): string {
  const lines = new Set<string>();
  let [tried, length] = [0, 0];
  for (const line of ruleLines(lacking)) {
    if (lines.size === MAX_LISTED_RULES || tried === MAX_LINES_TRIED || length > MAX_RULES_LENGTH) {
      lines.add('and more');
      break;
    }
    tried++;
    if (!lines.has(line)) length += line.length;
    lines.add(line);
  }
  const who = `user ${quote(user.name)} (groups=${list(user.groups)})`;
  return [`${who} is attempting to grant RBAC permissions not currently held:`, ...lines].join('\n');
}
