import type { ClusterRoleBinding, DisabledUser, Group, OAuthConfig, Project, User } from '@postern/api';
import { CLUSTERS, EXPIRES_AT } from '../api/annotations.js';

export interface Facts {
  config: OAuthConfig | undefined;
  bindings: readonly ClusterRoleBinding[];
  groups: readonly Group[];
  users: readonly User[];
  disabled: readonly DisabledUser[];
  /** Those that are not the system's. */
  projects: readonly Project[];
  hasKubeadmin: boolean;
  viewer: string;
}

/** Who holds `cluster-admin` in Postern's own API without an expiry, themselves or through a Group. */
function permanentAdministrators({ bindings, groups, disabled }: Facts): string[] {
  const members = new Map(groups.map(({ metadata, users }) => [metadata.name, users]));
  const names = bindings
    .filter(({ roleRef }) => roleRef.name === 'cluster-admin')
    .filter(({ metadata: { annotations = {} } }) => !(EXPIRES_AT in annotations || CLUSTERS in annotations))
    .flatMap(({ subjects }) => subjects)
    .flatMap(({ kind, name }) =>
      kind === 'User' ? name : kind === 'Group' ? (members.get(name) ?? []) : [],
    );
  const stopped = new Set(disabled.map(({ metadata }) => metadata.name));
  return [...new Set(names)].filter((name) => !/^(?:system|kube):/.test(name) && !stopped.has(name)).sort();
}

/** How far the set-up is. Nothing is remembered, so a step that is undone shows as open again. */
export function progressOf(facts: Facts) {
  const { config, users, projects, hasKubeadmin, viewer } = facts;
  const providers = config?.spec.identityProviders ?? [];
  const passing = new Set(
    config?.status?.conditions?.flatMap(({ type, status }) => (status === 'True' ? type : [])),
  );
  const names = providers.map(({ name }) => name);
  const working = names.filter((name) => passing.has(`IdentityProvider/${name}`));
  const administrators = permanentAdministrators(facts);
  const identities = new Map(users.map((user) => [user.metadata.name, user.identities]));
  const withLogin = administrators.filter((name) =>
    identities.get(name)?.some((identity) => working.some((provider) => identity.startsWith(`${provider}:`))),
  );
  return {
    working,
    notWorking: names.filter((name) => !working.includes(name)),
    withoutRecheck: providers.flatMap(({ name, type, recheck }) =>
      recheck || type === 'RequestHeader' ? [] : name,
    ),
    administrators,
    withLogin,
    hasKubeadmin,
    // Only the viewer's own login proves that someone knows a password that works.
    mayRemoveKubeadmin: hasKubeadmin && withLogin.includes(viewer),
    projects: projects.length,
  };
}
export type Progress = ReturnType<typeof progressOf>;
