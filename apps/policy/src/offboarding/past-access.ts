import { type ApiObject, Cluster, ClusterRoleBinding, Group, GROUPS, IssuedCertificate } from '@postern/api';
import { ClusterRole, type Kind, Namespace, Role, RoleBinding } from '@postern/api';
import {
  activeProjectOf,
  type ClusterPolicy,
  clusterPolicyOf,
  type ProjectIdentity,
} from '@postern/clusters';
import { webhookClustersIn } from '@postern/clusters';
import type { EventStore } from '@postern/event-store';
import { CLUSTER, Grantee, Policy, type Principal, type User } from '@postern/rbac';
import { mentionOf } from '../queries/history-tables.js';
import type { EventHeader } from '../queries/log-reader.js';
import type { QueryContext } from '../queries/query-runner.js';
import type { AnyBinding } from '../rbac/kinds.js';
import { bindingsToRead } from './bindings-to-read.js';
import type { PastMentions } from './past-mentions.js';
import type { Leaver } from './run.js';
import { mentionOfUser } from './tables.js';

/** A project as it was at the disabling, unless it has been deleted since. */
export async function projectSince(store: EventStore, name: string, { position }: Leaver) {
  const now = activeProjectOf(await store.get(Namespace, name));
  const then = now && activeProjectOf(await store.snapshot(position).get(Namespace, name));
  return then?.uid === now?.uid ? then : undefined;
}

/** What a person held when they were disabled. It is read from the log, so removing their access does not change it. */
export class PastAccess {
  /** Only their bindings and those bindings' roles. It knows of no disabled user. */
  readonly policy = new Policy();
  readonly user: User & { groups: string[] };
  readonly clusters: ClusterPolicy[] = [];
  private readonly projects = new Map<string, ProjectIdentity>();

  private constructor(
    private readonly context: QueryContext,
    private readonly pastMentions: PastMentions,
    readonly leaver: Leaver,
  ) {
    this.user = { name: leaver.name, groups: [GROUPS.authenticatedOAuth, GROUPS.authenticated] };
  }

  /** With their groups and cluster-wide bindings, but no project yet. */
  static async load(context: QueryContext, mentions: PastMentions, leaver: Leaver): Promise<PastAccess> {
    const access = new PastAccess(context, mentions, leaver);
    const { past } = context;
    access.user.groups.push(...(await access.readGroups()));
    const names = access.principals.map(mentionOf);
    await access.addBindings(await past.lastMentioning(ClusterRoleBinding, names, leaver.position));
    const connected = await access.objectsOf<Cluster>(await past.lastIn(Cluster, CLUSTER, leaver.position));
    for (const cluster of [...connected, ...webhookClustersIn(context.policy)])
      access.clusters.push(clusterPolicyOf(access.policy, cluster, (name) => access.projects.get(name)));
    return access;
  }

  /** The dedicated roles that they held. */
  get heldRoles(): string[] {
    const { holderGrants } = new Grantee(this.policy, this.user, this.leaver.time);
    return holderGrants.flatMap(({ heldRole }) => heldRole ?? []);
  }

  /** Everything as which a binding could have given them access. */
  get principals(): Principal[] {
    return [
      { type: 'user', name: this.user.name },
      ...this.user.groups.map((name) => ({ type: 'group' as const, name })),
      ...this.heldRoles.map((name) => ({ type: 'holders' as const, name })),
    ];
  }

  /** The names of the project's bindings that may have given them access. */
  async bindingsIn(project: string): Promise<string[]> {
    const { context, principals, leaver } = this;
    const ever = await this.pastMentions.bindingsIn(context.past.log, project, principals);
    return (await bindingsToRead(context, ever, principals, leaver.position)).map(({ name }) => name);
  }

  async addProject(project: ProjectIdentity, bindings: readonly string[]): Promise<void> {
    this.projects.set(project.name, project);
    await this.addBindings(
      await this.context.past.lastOf(RoleBinding, project.name, bindings, this.leaver.position),
    );
  }

  /** Those of these objects that existed then. */
  async objectsNamed<T extends ApiObject>(kind: Kind<T>, namespace: string, names: readonly string[]) {
    return this.objectsOf<T>(await this.context.past.lastOf(kind, namespace, names, this.leaver.position));
  }

  async objectsOf<T extends ApiObject>(headers: readonly EventHeader[]): Promise<T[]> {
    const objects: T[] = [];
    const existing = headers.filter(({ change }) => change !== 'deleted');
    for await (const { data } of this.context.past.log.events(existing)) objects.push(data.object as T);
    return objects;
  }

  private async readGroups(): Promise<Set<string>> {
    const { past } = this.context;
    const { name, position, time } = this.leaver;
    const stored = await this.objectsOf<Group>(
      await past.lastMentioning(Group, [mentionOfUser(name)], position),
    );
    const range = { offset: 0, limit: past.log.eventsLeft + 1 };
    const issued = await this.pastMentions.objectsNaming(past.log, IssuedCertificate, name, range);
    const serials = issued.map((row) => row.name);
    const certificates = await this.objectsNamed(IssuedCertificate, CLUSTER, serials);
    return new Set([
      ...stored.flatMap(({ metadata, users }) => (users.includes(name) ? metadata.name : [])),
      ...certificates.flatMap(({ groups, notAfter }) => (time <= Date.parse(notAfter) ? groups : [])),
    ]);
  }

  private async addBindings(headers: readonly EventHeader[]): Promise<void> {
    const missing = { Role: new Set<string>(), ClusterRole: new Set<string>() };
    let project = CLUSTER;
    for (const binding of await this.objectsOf<AnyBinding>(headers)) {
      const { roleRef, metadata } = binding;
      project = metadata.namespace ?? CLUSTER;
      this.policy.put(binding);
      if (!this.policy.role(roleRef, project))
        missing[roleRef.kind === 'Role' ? 'Role' : 'ClusterRole'].add(roleRef.name);
      await this.context.pause();
    }
    const roles = [
      ...(await this.objectsNamed(ClusterRole, CLUSTER, [...missing.ClusterRole])),
      ...(await this.objectsNamed(Role, project, [...missing.Role])),
    ];
    for (const role of roles) this.policy.put(role);
  }
}
