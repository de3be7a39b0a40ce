import { AccessExplanation, type AccessPath, serviceAccountUserName } from '@postern/api';
import { requestCommandFor } from '../access-requests/format.js';
import { connect } from '../client/api-client.js';
import { parseTime } from '../client/duration.js';
import type { ClientOptions } from '../client/options.js';
import { parseAccount } from '../grants/role-request.js';
import { printJson } from '../terminal/print.js';
import { formatTree, type Tree } from '../terminal/tree.js';
import { type Action, actionOf, type ActionOptions, type ActionArguments, describeAction } from './action.js';
import { type ClusterOptions, reviewOn } from './cluster.js';
import { describeBinding, describeCluster, describeRule, describeSubject, describeTime } from './format.js';

export interface WhyOptions extends ClientOptions, ActionOptions, ClusterOptions {
  user?: string;
  group?: string[];
  serviceaccount?: string;
  at?: string;
}

type Spec = Action & { groups?: string[]; at?: string; cluster?: string | undefined };
type Status = NonNullable<AccessExplanation['status']>;
/** `at` is the time that the question is about. */
type Times = { now: number; at: number };

const MAX_RESOURCES_SHOWN = 4;

/** Here `--as` only names the subject. Impersonating them would need more permissions, and show less. */
export async function why(args: ActionArguments, { as, asGroup, ...options }: WhyOptions): Promise<boolean> {
  const api = await connect(options);
  const project = api.connection.namespace;
  const account =
    options.serviceaccount === undefined ? undefined : parseAccount(options.serviceaccount, project);
  const spec = {
    ...actionOf(args, options, project),
    user: account ? serviceAccountUserName(account.namespace, account.name) : (options.user ?? as),
    groups: [...(options.group ?? []), ...(asGroup ?? [])],
    at: options.at === undefined ? undefined : parseTime('--at', options.at),
  };
  const explanation = await reviewOn(api, AccessExplanation, spec, options);
  if (options.output === 'json') printJson(explanation);
  else
    console.log(
      formatTree(explanationTree({ ...spec, cluster: options.on }, explanation.status, Date.now())),
    );
  return explanation.status.allowed;
}

export function explanationTree(spec: Spec, status: Status, now: number): Tree {
  const { allowed, reason, user, grants, nearMisses, smallestRole, notes = [] } = status;
  const who = user ?? `a member of ${spec.groups?.join(', ') ?? ''}`;
  const when = spec.at ? `, as of ${spec.at}` : '';
  const label = `${allowed ? 'yes' : 'no'}: ${who} ${allowed ? 'may' : 'may not'} ${describeAction(spec)}${describeCluster(spec.cluster)}${when}`;
  const resource = 'resourceAttributes' in spec ? spec.resourceAttributes.resource : undefined;
  const draw = (path: AccessPath) =>
    pathTree(path, resource, { now, at: spec.at ? Date.parse(spec.at) : now });
  const children: Tree[] = [
    ...grants.map(draw),
    ...nearMisses.map(({ message, grant }) => ({
      label: `near miss: ${message}`,
      children: grant ? [draw(grant)] : [],
    })),
  ];
  if (children.length === 0) children.push({ label: reason });
  if (smallestRole) children.push({ label: `the smallest default role that allows it is ${smallestRole}` });
  if (status.offer) children.push({ label: `${who} can ask for it: ${requestCommandFor(status.offer)}` });
  return { label, children: [...children, ...notes.map((text) => ({ label: `note: ${text}` }))] };
}

function pathTree({ through, rule, ...link }: AccessPath, resource: string | undefined, times: Times): Tree {
  // A long rule is cut short, so the resource in question comes first.
  const resources = rule?.resources?.toSorted((a, b) => Number(b === resource) - Number(a === resource));
  const path = linkTree(
    link,
    rule ? [{ label: describeRule({ ...rule, resources }, MAX_RESOURCES_SHOWN) }] : [],
    times,
  );
  return through ? linkTree(through, [path], times) : path;
}

/** Draws subject, binding and role as nested nodes, with `below` under the role. */
function linkTree(link: NonNullable<AccessPath['through']>, below: Tree[], times: Times): Tree {
  const { subject, role } = link;
  const leadsTo = role ? [{ label: `${role.kind} ${role.name}`, children: below }] : below;
  const facts = factsOf(link.binding, times).map((label) => ({ label }));
  const binding = { label: describeBinding(link), children: [...facts, ...leadsTo] };
  return subject ? { label: describeSubject(subject), children: [binding] } : binding;
}

function factsOf(binding: AccessPath['binding'], { now, at }: Times): string[] {
  const { createdBy, createdAt, subjectAddedBy, subjectAddedAt, expiresAt, clusters } = binding;
  const { reason, request, approvedBy, changedBy, changedAt, revokedBy, revokedAt, truncated } = binding;
  const end = Date.parse(expiresAt ?? '');
  // An answer about the past shows the expiry of that time, which may have changed since.
  const ending = at < now && end > at ? 'was then set to expire' : end > now ? 'expires' : 'expired';
  const fact = (what: string, actor: string | undefined, time: string | undefined) =>
    time ? [`${what}${actor ? ` by ${actor}` : ''} at ${describeTime(time, now)}`] : [];
  return [
    ...(clusters ? [`grants its role only on ${clusters.join(', ')}`] : []),
    ...(reason ? [`reason: ${reason}`] : []),
    ...(approvedBy
      ? fact(`request ${request ?? ''} approved`, approvedBy, createdAt)
      : fact('created', createdBy, createdAt)),
    ...fact('subject added', subjectAddedBy, subjectAddedAt),
    ...fact('expiry, clusters or reason changed', changedBy, changedAt),
    ...(revokedAt ? fact('revoked', revokedBy, revokedAt) : fact(ending, undefined, expiresAt)),
    ...(truncated ? ['its history is too long to tell more'] : []),
  ];
}
