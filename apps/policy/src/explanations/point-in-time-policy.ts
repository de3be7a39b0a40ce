import {
  type ApiObject,
  ClusterRole,
  ClusterRoleBinding,
  DisabledUser,
  Group,
  type Kind,
  Namespace,
  Role,
  RoleBinding,
  forbidden,
} from '@postern/api';
import { storedGroupsOf } from '@postern/decision-index';
import {
  type Attributes,
  type Binding,
  CLUSTER,
  type Grant,
  HELD_ROLES,
  Policy,
  type User,
} from '@postern/rbac';
import { holdersGroup, namespaceOf } from '@postern/rbac';
import { mentionOf, mentionOfRole } from '../queries/history-tables.js';
import { type EventHeader, PastTooLargeError } from '../queries/log-reader.js';
import { createdAt, ownNameSince } from '../queries/name-reuse.js';
import { streamOf } from '../queries/past-events.js';
import type { QueryContext } from '../queries/query-runner.js';
import { limitBytes } from '../queries/size-limits.js';
import type { AnyBinding, RbacObject } from '../rbac/kinds.js';
import { type Revocation, revocationsSince } from './revocations.js';

const EXPIRED_BINDING_BYTES = 1024 * 1024;

const mentionsOf = ({ name, groups }: User) => [
  mentionOf({ type: 'user', name }),
  ...[...groups, ...HELD_ROLES.map(holdersGroup)].map((group) => mentionOf({ type: 'group', name: group })),
];

/** The policy at the time that a query names. For a past time, only the part that is needed is read. */
export class PointInTimePolicy {
  private constructor(
    private readonly context: QueryContext,
    readonly now: number,
    private readonly position: number,
  ) {}

  static current(context: QueryContext): PointInTimePolicy {
    return new PointInTimePolicy(context, context.now, context.position);
  }

  /** Rejects a time at which the caller's name, or the project's, belonged to someone else. */
  static async of(
    context: QueryContext,
    queryKind: Kind,
    time: string | undefined,
    project: string,
  ): Promise<PointInTimePolicy> {
    const { caller, past } = context;
    const now = time === undefined ? context.now : Date.parse(time);
    if (now >= context.now) return new PointInTimePolicy(context, now, context.position);

    const position = Math.min(context.position, await past.positionAt(now));
    const tooEarly = (noun: string, name: string) =>
      forbidden(queryKind, '', `spec.at is before the ${noun} ${JSON.stringify(name)} was created`);
    if (project !== CLUSTER && !caller.mayReview(CLUSTER)) {
      const start = await createdAt(context, streamOf(Namespace, project));
      if (start !== undefined && position < start) throw tooEarly('project', project);
    }
    if (position < (await ownNameSince(context))) throw tooEarly('user', caller.user.name);
    return new PointInTimePolicy(context, now, position);
  }

  get isPast(): boolean {
    return this.now < this.context.now;
  }

  async storedGroupsOf(user: string): Promise<string[]> {
    const { view, past } = this.context;
    if (!this.isPast) return storedGroupsOf(view, user);
    const headers = await past.lastMentioning(
      Group,
      [mentionOf({ type: 'user', name: user })],
      this.position,
    );
    const names: string[] = [];
    for await (const { metadata, users } of this.objectsOf<Group>(headers)) {
      if (users.includes(user)) names.push(metadata.name);
    }
    return names;
  }

  /** Enough of the policy to decide for this user in a namespace. */
  async policyFor(user: User, namespace: string): Promise<Policy> {
    if (!this.isPast) return this.context.policy;
    const { policy } = await this.rolesAndProject(namespace);
    for (const disabled of await this.objectsNamed(DisabledUser, [user.name])) policy.put(disabled);
    return this.addClusterBindings(policy, mentionsOf(user));
  }

  /** Enough of the policy to say who may do this. */
  async policyOn(attributes: Attributes): Promise<Policy> {
    if (!this.isPast) return this.context.policy;
    const { policy, clusterRoles } = await this.rolesAndProject(namespaceOf(attributes));
    const disabled = await this.context.past.lastIn(DisabledUser, CLUSTER, this.position);
    for await (const user of this.objectsOf<DisabledUser>(disabled)) policy.put(user);
    const allowing = clusterRoles.filter((name) => policy.roleByKey(name)?.allows(attributes));
    return this.addClusterBindings(policy, [...allowing, ...HELD_ROLES].map(mentionOfRole));
  }

  /** Adds a project's roles and bindings to what `policyOn` gave. The current policy has them already. */
  async addProject(policy: Policy, project: string): Promise<void> {
    if (!this.isPast) return;
    for await (const object of this.objectsOf<RbacObject>(await this.contentsOf(project))) policy.put(object);
  }

  /** Which of the grants of that time have been revoked since. */
  async revocationsOf(grants: readonly Grant[]): Promise<Map<Grant, Revocation> | undefined> {
    if (!this.isPast) return undefined;
    return revocationsSince(
      this.context,
      this.position,
      grants.filter(({ expiresAt }) => this.now < expiresAt),
    );
  }

  /** Those of these cluster-wide objects that existed then. */
  async objectsNamed<T extends ApiObject>(kind: Kind<T>, names: readonly string[]): Promise<T[]> {
    const headers = await this.context.past.lastOf(kind, CLUSTER, names, this.position);
    const objects: T[] = [];
    for await (const object of this.objectsOf<T>(headers)) objects.push(object);
    return objects;
  }

  /** Bindings that may concern the user, and that had expired and been deleted by then. */
  async expiredBindings(user: User, namespace: string): Promise<{ bindings: Binding[]; hasMore: boolean }> {
    const { log } = this.context.past;
    const bindings: Binding[] = [];
    try {
      const all = await this.expiries(user, namespace);
      const newest = limitBytes(all, EXPIRED_BINDING_BYTES, ({ bytes }) => bytes);
      for await (const { data } of log.events(newest.toReversed())) bindings.push(data.object as AnyBinding);
      return { bindings, hasMore: newest.length < all.length };
    } catch (error) {
      if (error instanceof PastTooLargeError) return { bindings, hasMore: true };
      throw error;
    }
  }

  /** The newest first. */
  private async expiries(user: User, namespace: string): Promise<EventHeader[]> {
    const { context, position } = this;
    const { past } = context;
    const since = await ownNameSince(context);
    const start =
      namespace === CLUSTER ? undefined : await createdAt({ past, position }, streamOf(Namespace, namespace));
    const local = start === undefined ? [] : await past.recentOfBindings(namespace, start, position);
    const clusterWide = await past.lastMentioning(ClusterRoleBinding, mentionsOf(user), position);
    return [...local, ...clusterWide]
      .filter((header) => header.type.endsWith('.expired') && header.position > since)
      .sort((a, b) => b.position - a.position);
  }

  private async rolesAndProject(namespace: string): Promise<{ policy: Policy; clusterRoles: string[] }> {
    const headers = [
      await this.context.past.lastIn(ClusterRole, CLUSTER, this.position),
      namespace === CLUSTER ? [] : await this.contentsOf(namespace),
    ];
    const policy = new Policy();
    const clusterRoles: string[] = [];
    for await (const object of this.objectsOf<RbacObject>(headers.flat())) {
      policy.put(object);
      if (object.kind === ClusterRole.kind) clusterRoles.push(object.metadata.name);
    }
    return { policy, clusterRoles };
  }

  private async contentsOf(project: string): Promise<EventHeader[]> {
    const { past } = this.context;
    const roles = await past.lastIn(Role, project, this.position);
    return roles.concat(await past.lastIn(RoleBinding, project, this.position));
  }

  private async addClusterBindings(policy: Policy, mentions: string[]): Promise<Policy> {
    const headers = await this.context.past.lastMentioning(ClusterRoleBinding, mentions, this.position);
    for await (const binding of this.objectsOf<ClusterRoleBinding>(headers)) policy.put(binding);
    return policy;
  }

  /** The objects of the events, except of deletions, in the order of the log. */
  private async *objectsOf<T extends ApiObject>(headers: readonly EventHeader[]): AsyncGenerator<T> {
    const kept = headers.filter(({ change }) => change !== 'deleted').sort((a, b) => a.position - b.position);
    for await (const { data } of this.context.past.log.events(kept)) yield data.object as T;
  }
}
