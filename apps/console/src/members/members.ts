import type {
  AccessPath,
  ClusterRoleBinding,
  PROJECT_ACCOUNTS,
  RoleBinding,
  RoleRef,
  Subject,
  SubjectReference,
} from '@postern/api';
import { AUTOUPDATE, CLUSTERS, EXPIRES_AT, REASON } from '../api/annotations.js';
import { clusterRoleBindings, type Resource, roleBindings } from '../api/resources.js';
import { isDefaultGrant } from './default-grants.js';

export type AnyBinding = RoleBinding | ClusterRoleBinding;

/** A project's bindings, or the cluster bindings without a project. */
export const bindingsIn = (project: string | undefined): Resource<AnyBinding> =>
  project ? roleBindings : clusterRoleBindings;

/** One subject of one binding. */
export interface Member {
  key: string;
  subject: SubjectReference;
  /** Unset, like the name of the binding, when the viewer may not read the binding. */
  role?: Pick<RoleRef, 'kind' | 'name'>;
  bindingName?: string;
  expiresAt?: string;
  reason?: string;
  /** Set if the role is granted only on these clusters. */
  clusters?: readonly string[];
  /** Unset for a project's member whose access comes from a cluster binding. */
  binding?: AnyBinding;
}

// A service account without a namespace is in the binding's namespace.
const resolved = ({ kind, name, namespace }: Subject, { metadata }: AnyBinding): SubjectReference =>
  kind === 'ServiceAccount' ? { kind, name, namespace: namespace ?? metadata.namespace } : { kind, name };

const isSame = (a: SubjectReference, b: SubjectReference) =>
  a.kind === b.kind && a.name === b.name && a.namespace === b.namespace;

/** The names in a text that separates them with commas or spaces. */
export const parseClusters = (text: string) => [...new Set(text.split(/[\s,]+/).filter(Boolean))].sort();

export function clustersOf({ metadata }: AnyBinding): string[] | undefined {
  const text = metadata.annotations?.[CLUSTERS];
  return text === undefined ? undefined : parseClusters(text);
}

function localMembers(binding: AnyBinding): Member[] {
  const { name, annotations } = binding.metadata;
  return binding.subjects.map((subject, index) => ({
    key: `${name}/${index}`,
    subject: resolved(subject, binding),
    role: binding.roleRef,
    bindingName: name,
    expiresAt: annotations?.[EXPIRES_AT],
    reason: annotations?.[REASON],
    clusters: clustersOf(binding),
    binding,
  }));
}

function clusterMembers(path: AccessPath, index: number): Member[] {
  const { subject, binding } = path.through ?? path;
  if (binding.kind !== 'ClusterRoleBinding' || !subject) return [];
  const { name: bindingName, expiresAt, reason, clusters = path.binding.clusters } = binding;
  return [{ key: String(index), subject, role: path.role, bindingName, expiresAt, reason, clusters }];
}

const bySubject = (a: Member, b: Member) => a.subject.name.localeCompare(b.subject.name);

/** The project's own members sorted by name, then those whom `paths` show to have access through a cluster binding. */
export function membersOf(bindings: readonly AnyBinding[], paths: readonly AccessPath[]): Member[] {
  return [
    ...bindings.flatMap(localMembers).sort(bySubject),
    ...paths.flatMap(clusterMembers).sort(bySubject),
  ];
}

const STANDARD_ACCOUNTS: Record<string, keyof typeof PROJECT_ACCOUNTS> = {
  'system:image-builder': 'builder',
  'system:deployer': 'deployer',
};
const STANDARD_GROUPS = [
  'dedicated-admins',
  'system:serviceaccounts:dedicated-admin',
  'system:masters',
  'system:cluster-admins',
  'system:cluster-readers',
];

/**
 * Whether every project has this member. It checks the subject and never the binding's name, so that no grant
 * can hide behind a system name.
 */
export function isStandard({ subject: { kind, name, namespace }, role, binding, clusters }: Member): boolean {
  if (clusters) return false;
  if (kind === 'Group' && name.startsWith('system:holders:')) return true;
  if (!binding) {
    if (kind === 'Group') return STANDARD_GROUPS.includes(name);
    return kind === 'User' ? name === 'system:admin' : namespace === 'openshift-infra';
  }
  const project = binding.metadata.namespace;
  if (role?.kind !== 'ClusterRole') return false;
  if (kind === 'Group')
    return role.name === 'system:image-puller' && name === `system:serviceaccounts:${project ?? ''}`;
  return kind === 'ServiceAccount' && namespace === project && STANDARD_ACCOUNTS[role.name] === name;
}

/** How to take one subject out of a binding so that neither they nor anyone else gets the role back. */
export function revocationOf(binding: AnyBinding, removed: SubjectReference) {
  const { name, namespace, annotations } = binding.metadata;
  const subjects = binding.subjects.filter((subject) => !isSame(resolved(subject, binding), removed));
  const autoupdate = annotations?.[AUTOUPDATE];
  // A deleted default or standard binding is created again with its subjects, whereas an emptied one stays.
  const isRecreated = !!autoupdate || name.startsWith('system:') || name === 'dedicated-admins-project';
  // Unless it is exempt, a default binding also gets its default subjects back at each start.
  const isDefaultSubject = namespace
    ? removed.name.startsWith('system:')
    : isDefaultGrant(binding.roleRef.name, removed);
  return {
    subjects,
    deletes: subjects.length === 0 && !isRecreated,
    stopsRestoring: autoupdate === 'true' && isDefaultSubject,
  };
}
