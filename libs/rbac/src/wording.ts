/** Decisions in the words of Kubernetes and OpenShift, which people and scripts search for. */
import type { Decision } from './authorize.js';
import { type Attributes, type RoleRef, type Rule, type User, resourcePathOf } from './model.js';
import type { Grant } from './policy.js';

const MAX_LISTED_RULES = 100;

const quote = (text: string) => JSON.stringify(text);
const list = (texts: readonly string[]) => `[${texts.map(quote).join(' ')}]`;
const named = (name: string, namespace?: string) => quote(namespace ? `${name}/${namespace}` : name);

export function describeGrant({ binding: { kind, metadata, roleRef }, subject }: Grant): string {
  const home = subject.kind === 'ServiceAccount' ? subject.namespace || metadata.namespace : undefined;
  return (
    `${kind} ${named(metadata.name, metadata.namespace)} of ${roleRef.kind} ${quote(roleRef.name)} ` +
    `to ${subject.kind} ${named(subject.name, home)}`
  );
}

/** Empty when no role is missing. */
export function describeMissingRoles(roles: readonly RoleRef[]): string {
  const errors = new Set(
    roles.map(({ kind, name }) => `${kind.toLowerCase()}.rbac.authorization.k8s.io ${quote(name)} not found`),
  );
  const text = [...errors].join(', ');
  return errors.size > 1 ? `[${text}]` : text;
}

/** An access review's `reason`. A plain refusal has none. */
export function reasonOf(decision: Decision): string {
  switch (decision.because) {
    case 'masters':
      return '';
    case 'grant':
      return `RBAC: allowed by ${describeGrant(decision.grant)}`;
    case 'scopes':
      return `scopes [${decision.scopes.join(' ')}] prevent this action`;
    case 'no-grant':
      return decision.missingRoles.length > 0 ? `RBAC: ${describeMissingRoles(decision.missingRoles)}` : '';
  }
}

function describeAction(attributes: Attributes): string {
  if ('path' in attributes) return `${attributes.verb} path ${quote(attributes.path)}`;
  const { verb, group = '', namespace } = attributes;
  const place = namespace ? `in the namespace ${quote(namespace)}` : 'at the cluster scope';
  return `${verb} resource ${quote(resourcePathOf(attributes))} in API group ${quote(group)} ${place}`;
}

/** What follows `forbidden: ` in a 403. */
export function describeRefusal(user: User, attributes: Attributes, decision: Decision): string {
  const reason = reasonOf(decision);
  return `User ${quote(user.name)} cannot ${describeAction(attributes)}${reason && `: ${reason}`}`;
}

function* ruleLines(rules: readonly Rule[]): Generator<string> {
  for (const { verbs, apiGroups = [], resources = [], resourceNames, nonResourceURLs = [] } of rules) {
    const names = resourceNames?.length ? `ResourceNames:${list(resourceNames)}, ` : '';
    for (const group of apiGroups) {
      for (const resource of resources) {
        yield `{APIGroups:${list([group])}, Resources:${list([resource])}, ${names}Verbs:${list(verbs)}}`;
      }
    }
    for (const url of nonResourceURLs) yield `{NonResourceURLs:${list([url])}, Verbs:${list(verbs)}}`;
  }
}

/** Why a role or a binding is refused, given the rules that its writer lacks. */
export function describeEscalation(user: User, lacking: readonly Rule[]): string {
  const lines = new Set<string>();
  for (const line of ruleLines(lacking)) {
    if (lines.size === MAX_LISTED_RULES) {
      lines.add('and more');
      break;
    }
    lines.add(line);
  }
  const who = `user ${quote(user.name)} (groups=${list(user.groups)})`;
  return [`${who} is attempting to grant RBAC permissions not currently held:`, ...lines].join('\n');
}
