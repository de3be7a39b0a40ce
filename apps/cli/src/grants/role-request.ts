import {
  ANNOTATIONS,
  ClusterRoleBinding,
  clustersOf,
  subjectOfUser,
  type Kind,
  RoleBinding,
} from '@postern/api';
import {
  MAX_CLUSTERS_OF_BINDING,
  quote,
  type RoleRef,
  serviceAccountUserName,
  type Subject,
} from '@postern/api';
import { type ApiClient, connect } from '../client/api-client.js';
import type { ClientOptions } from '../client/options.js';
import { requireProject } from '../client/unknown-names.js';
import { CommandError } from '../command-error.js';

export interface RoleOptions extends ClientOptions {
  group?: string[];
  serviceaccount?: string[];
  localRole?: boolean;
  cluster?: boolean;
  on?: string[];
}

/** The arguments of `grant` or `revoke`, and the bindings that currently give the role. */
export interface RoleRequest {
  api: ApiClient;
  kind: Kind<RoleBinding>;
  roleRef: Omit<RoleRef, 'apiGroup'>;
  subjects: Subject[];
  /** From `--on`. */
  clusters: string[] | undefined;
  bindings: RoleBinding[];
  /** Such as `"edit" in project "shop"`. */
  what: string;
}

export async function readRoleRequest(
  role: string,
  users: string[],
  options: RoleOptions,
): Promise<RoleRequest> {
  const clusters = clustersIn(options);
  const api = await connect(options);
  const { namespace } = api.connection;
  const subjects = subjectsOf(users, options, namespace);
  if (subjects.length === 0) throw new CommandError('name a user, a --group or a --serviceaccount');
  if (!options.cluster) await requireProject(api);
  const kind = options.cluster ? ClusterRoleBinding : RoleBinding;
  const roleRef = { kind: options.localRole ? 'Role' : 'ClusterRole', name: role } as const;
  const bindings = (await api.list(kind)).filter(
    (binding) => binding.roleRef.kind === roleRef.kind && binding.roleRef.name === role,
  );
  const what = `"${role}" ${options.cluster ? 'cluster-wide' : `in project "${namespace}"`}`;
  return { api, kind, roleRef, subjects, clusters, bindings, what };
}

function clustersIn({ on }: RoleOptions): string[] | undefined {
  const text = on?.join(',');
  if (text === undefined) return undefined;
  const clusters = clustersOf({ metadata: { annotations: { [ANNOTATIONS.clusters]: text } } });
  if (clusters?.length) return clusters;
  throw new CommandError(
    `--on takes up to ${MAX_CLUSTERS_OF_BINDING} names of clusters, in lower case, not ${quote(text)}`,
  );
}

/** Such as ` on cluster "west"`, or nothing for everywhere. */
export function describeClusters(clusters: readonly string[] | undefined): string {
  if (!clusters) return '';
  if (clusters.length === 0) return ' on no cluster';
  return ` on cluster${clusters.length > 1 ? 's' : ''} ${clusters.map((name) => quote(name)).join(', ')}`;
}

/** Reads `[project:]name`. */
export function parseAccount(text: string, project: string): { namespace: string; name: string } {
  const [, namespace = project, name = ''] = /^(?:([^:]+):)?(.*)$/s.exec(text) ?? [];
  return { namespace, name };
}

function subjectsOf(
  users: string[],
  { group = [], serviceaccount = [] }: RoleOptions,
  project: string,
): Subject[] {
  const named: Subject[] = [
    ...users.map(subjectOfUser),
    ...group.map((name): Subject => ({ kind: 'Group', name })),
    ...serviceaccount.map((text): Subject => ({ kind: 'ServiceAccount', ...parseAccount(text, project) })),
  ];
  return [...new Map(named.map((subject) => [keyOf(subject), subject])).values()];
}

/** An account is the same subject whether a binding names it as an account or as a user. */
function keyOf({ kind, name, namespace }: Subject, defaultNamespace = ''): string {
  if (kind === 'ServiceAccount') return `User ${serviceAccountUserName(namespace ?? defaultNamespace, name)}`;
  return `${kind} ${name}`;
}

/** The entries in the binding's subjects that refer to `subject`. */
export function matchingSubjects(subject: Subject, { subjects, metadata }: RoleBinding): Subject[] {
  return subjects.filter((entry) => keyOf(entry, metadata.namespace) === keyOf(subject));
}

export function describeSubject({ kind, name, namespace = '' }: Subject): string {
  return kind === 'ServiceAccount'
    ? `service account "${namespace}:${name}"`
    : `${kind.toLowerCase()} "${name}"`;
}
