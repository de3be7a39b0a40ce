// Finds how someone still has a role after `revoke`. An explanation of one action of the role lists every grant
// that might give it, also those through groups and cluster bindings.
import { AccessExplanation, type AccessPath, ClusterRole, type PolicyRule, Role } from '@postern/api';
import { LocalSubjectAccessReview, RBAC_GROUP, serviceAccountUserName, type Subject } from '@postern/api';
import { SubjectAccessReview } from '@postern/api';
import { covers } from '@postern/rbac';
import type { ApiClient } from '../client/api-client.js';
import { lookUp, may } from '../client/optional-reads.js';
import { CommandError } from '../command-error.js';
import { fetchCaller } from '../login/whoami.js';
import { type Action, describeAction } from '../reviews/action.js';
import { describeClusters, describeSubject, type RoleRequest } from './role-request.js';

const MAX_LISTED = 10;
const WRITES = ['*', 'create', 'update', 'patch', 'delete'];

/** The action that other roles are least likely to allow: a write to RBAC, else any write, else the first. */
export function typicalAction(
  rules: readonly PolicyRule[],
  namespace: string | undefined,
): Action | undefined {
  const writes = ({ verbs }: PolicyRule) => verbs.find((verb) => WRITES.includes(verb));
  const onResources = rules.filter(({ resources }) => resources?.length);
  const rule =
    onResources.find((each) => writes(each) && each.apiGroups?.includes(RBAC_GROUP)) ??
    onResources.find(writes) ??
    onResources[0] ??
    // A project's binding grants no path.
    (namespace ? undefined : rules[0]);
  if (!rule) return undefined;
  const verb = writes(rule) ?? rule.verbs[0] ?? '';
  const [target] = rule.resources ?? [];
  if (target === undefined) return { nonResourceAttributes: { verb, path: rule.nonResourceURLs?.[0] ?? '' } };
  const [resource = '', subresource] = target.split('/');
  const [group = '', name] = [rule.apiGroups?.[0], rule.resourceNames?.[0]];
  return { resourceAttributes: { verb, group, resource, subresource, name, namespace } };
}

async function rulesOf(api: ApiClient, { kind, name }: RoleRequest['roleRef']) {
  const role = await lookUp<ClusterRole | Role>(api, kind === 'Role' ? Role : ClusterRole, name);
  if (role === 'hidden') return undefined;
  return role === 'missing' ? [] : role.rules;
}

function specOf({ kind, name, namespace = '' }: Subject) {
  if (kind === 'Group') return { groups: [name] };
  return { user: kind === 'User' ? name : serviceAccountUserName(namespace, name) };
}

/** Someone who has just revoked their own role may still ask about themselves. */
async function mayExplain({ api, kind }: RoleRequest, subject: Subject): Promise<boolean> {
  if (!(await may(api, 'create', AccessExplanation))) return false;
  if (await may(api, 'create', kind.namespaced ? LocalSubjectAccessReview : SubjectAccessReview)) return true;
  return specOf(subject).user === (await fetchCaller(api)).username;
}

/** Such as `the group "ops" (RoleBinding edit-ops) until 2030-01-31T17:00:00Z`. */
function describePath({ subject: via, binding, through }: AccessPath, subject: Subject): string {
  const group = via?.kind === 'Group' && (subject.kind !== 'Group' || via.name !== subject.name);
  const name = `${binding.kind} ${binding.name ?? ''}`;
  const expiries = [binding.expiresAt, through?.binding.expiresAt].flatMap((time) => time ?? []);
  const [end] = expiries.sort((a, b) => Date.parse(a) - Date.parse(b));
  return `${group ? `the group "${via.name}" (${name})` : name}${end ? `, until ${end}` : ''}`;
}

async function describeGrants(
  request: RoleRequest,
  subject: Subject,
  { rules, action, cluster }: { rules: PolicyRule[]; action: Action; cluster: string | undefined },
): Promise<string[]> {
  const { api, roleRef, what } = request;
  const { status } = await api.review(AccessExplanation, { ...action, ...specOf(subject), cluster });
  if (status.disabled)
    return [`is disabled, and may still have ${what} in another way; postern access lists what they keep`];
  const elsewhere = status.nearMisses.flatMap(({ type, grant }) =>
    type === 'OtherCluster' && grant && !cluster ? grant : [],
  );
  const paths = [...status.grants, ...elsewhere];
  const lines: string[] = [];
  for (const path of paths.slice(0, MAX_LISTED)) {
    const { role, binding, through } = path;
    const only = elsewhere.includes(path) ? (through?.binding.clusters ?? binding.clusters) : undefined;
    const where = describeClusters(cluster ? [cluster] : only);
    const how = describePath(path, subject);
    if (!role)
      lines.push(
        `may still ${describeAction(action)}${where}, through a ${binding.kind} that you may not read`,
      );
    else if (role.kind === roleRef.kind && role.name === roleRef.name)
      lines.push(`still has ${what}${where}, through ${how}`);
    else if (covers((await rulesOf(api, role)) ?? [], rules))
      lines.push(`still has the rights of ${what}${where} as "${role.name}", through ${how}`);
  }
  if (paths.length > MAX_LISTED || status.truncated)
    lines.push(`may have ${what} in more ways; postern why lists them`);
  return lines;
}

/** One sentence for each way. It never throws for the server's sake, since the role has already been revoked. */
export async function howStillHeld(request: RoleRequest, subject: Subject): Promise<string[]> {
  const { api, kind, roleRef, clusters, what } = request;
  const who = describeSubject(subject);
  const unchecked = (why: string) => [`cannot check whether ${who} has ${what} in another way: ${why}`];
  try {
    const rules = await rulesOf(api, roleRef);
    if (!rules) return unchecked('you may not read the role');
    const action = typicalAction(rules, kind.namespaced ? api.connection.namespace : undefined);
    if (!action) return [];
    if (!(await mayExplain(request, subject))) return unchecked("you may not review others' access");
    const lines: string[] = [];
    for (const cluster of clusters ?? [undefined])
      lines.push(...(await describeGrants(request, subject, { rules, action, cluster })));
    return [...new Set(lines)].map((line) => `${who} ${line}`);
  } catch (error) {
    if (!(error instanceof CommandError)) throw error;
    return unchecked(error.message);
  }
}
