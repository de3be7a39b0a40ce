import { ANNOTATIONS, ClusterRole, Role } from '@postern/api';
import { ALWAYS_COPIED, copyOf, reachOf, type Reach, type RoleCopy } from '@postern/clusters';
import type { EventStore, Located, View } from '@postern/event-store';
import type { RoleRef } from '@postern/rbac';
import { withinLimits } from '../rules/role-limits.js';
import { bindingsFor, ROLES } from '../tables.js';

interface Bound extends RoleRef {
  reach: Reach | undefined;
}

interface Candidate {
  name: string;
  bytes?: number;
  copy?: RoleCopy;
  located?: Located;
}

/** `system:masters` holds it without a binding. */
const CLUSTER_ADMIN = 'cluster-admin';

const namesOf = (bound: readonly Bound[], reach: Reach, kind = 'ClusterRole') =>
  bound.filter((each) => each.reach === reach && each.kind === kind).map(({ name }) => name);

/** Says which roles one cluster needs copies of. */
export class BoundRoles {
  /** Every project's reconciliation needs them. */
  private byClusterBindings: Promise<Bound[]> | undefined;

  constructor(
    private readonly cluster: string,
    private readonly store: EventStore,
    private readonly view: View,
  ) {}

  forgetClusterBindings(): void {
    this.byClusterBindings = undefined;
  }

  async inWholeCluster(): Promise<RoleCopy[]> {
    return this.copiesOf([
      CLUSTER_ADMIN,
      ...ALWAYS_COPIED,
      ...namesOf(await this.clusterBindings(), 'cluster'),
    ]);
  }

  async inEveryProject(): Promise<RoleCopy[]> {
    return this.copiesOf([...ALWAYS_COPIED, ...namesOf(await this.clusterBindings(), 'projects')]);
  }

  /** Cluster roles come before the project's own, and an older binding before a newer one. */
  async inProject(project: string): Promise<{ copies: RoleCopy[]; problems: string[] }> {
    const snapshot = this.store.snapshot();
    const [everywhere, bound] = await Promise.all([this.inEveryProject(), this.bound(project)]);
    const clusterRoles = [...everywhere, ...this.copiesOf(namesOf(bound, 'project'))];
    const roleNames = new Set(namesOf(bound, 'project', 'Role'));
    const rows = roleNames.size > 0 ? await snapshot.rows(ROLES.where({}, project)) : [];
    const existing = new Map(rows.map((row) => [row.name, row]));

    const { chosen, problems } = withinLimits<Candidate>(project, [
      ...new Map(clusterRoles.map((copy) => [copy.digest, { name: copy.name, copy }])).values(),
      ...[...roleNames].flatMap((name) => existing.get(name) ?? []).map((row) => ({ ...row, located: row })),
    ]);
    const roles = await snapshot.bodies(
      Role,
      chosen.flatMap(({ located }) => located ?? []),
    );
    const local = roles.flatMap((role) =>
      role ? [copyOf({ kind: 'Role', name: role.metadata.name }, role)] : [],
    );
    return { copies: [...chosen.flatMap(({ copy }) => copy ?? []), ...local], problems };
  }

  /** What the copy of each cluster role is now, bound or not. */
  allClusterRoles(): RoleCopy[] {
    return this.copiesOf(this.view.list(ClusterRole).map(({ metadata }) => metadata.name));
  }

  private copiesOf(clusterRoles: readonly string[]): RoleCopy[] {
    return [...new Set(clusterRoles)].flatMap((name) => {
      const role = this.view.get(ClusterRole, name);
      return role ? [copyOf({ kind: 'ClusterRole', name }, role)] : [];
    });
  }

  private clusterBindings(): Promise<Bound[]> {
    return (this.byClusterBindings ??= this.bound().catch((error: unknown) => {
      this.forgetClusterBindings();
      throw error;
    }));
  }

  private async bound(namespace?: string): Promise<Bound[]> {
    const rows = await this.store.snapshot().rows(bindingsFor(this.cluster, namespace));
    return rows
      .sort((a, b) => a.position - b.position)
      .map(({ name, roleKind, roleName, isRestricted }) => {
        const roleRef = { kind: roleKind, name: JSON.parse(roleName) as string };
        const annotations = isRestricted ? { [ANNOTATIONS.clusters]: this.cluster } : undefined;
        return {
          ...roleRef,
          reach: reachOf({ metadata: { name, namespace, annotations }, roleRef }, this.cluster),
        };
      });
  }
}
