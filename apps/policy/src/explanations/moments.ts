import { Injectable } from '@nestjs/common';
import { type ApiObject, ClusterRole, ClusterRoleBinding, Group, Role, RoleBinding } from '@postern/api';
import type { PosternEvent } from '@postern/contracts';
import { View } from '@postern/event-store';
import { type Attributes, type Binding, CLUSTER, HELD_ROLES, Policy, type User } from '@postern/rbac';
import { holdersGroup, namespaceOf } from '@postern/rbac';
import { PastEvents, mentionOf, mentionOfRole } from '../history/past-events.js';
import { CurrentPolicy } from '../rbac/current-policy.js';
import type { AnyBinding, RbacObject } from '../rbac/kinds.js';
import { storedGroupsOf } from './memberships.js';

/** The time that a question is about. */
export interface Moment {
  now: number;
  position: number;
  isPast: boolean;
}

const living = <T extends ApiObject>(events: readonly PosternEvent[]) =>
  events.filter(({ data }) => data.change !== 'deleted').map(({ data }) => data.object as T);

const mentionsOf = ({ name, groups }: User) => [
  mentionOf({ type: 'user', name }),
  ...[...groups, ...HELD_ROLES.map(holdersGroup)].map((group) => mentionOf({ type: 'group', name: group })),
];

/** The policy at a moment. Of a past one, only the part that a question needs is read. */
@Injectable()
export class Moments {
  constructor(
    private readonly view: View,
    private readonly current: CurrentPolicy,
    private readonly past: PastEvents,
  ) {}

  async at(time: string | undefined): Promise<Moment> {
    const { position } = this.view;
    const present = Date.now();
    const now = time === undefined ? present : Date.parse(time);
    if (now >= present) return { now, position, isPast: false };
    return { now, position: await this.past.positionAt(now), isPast: true };
  }

  /** Whether the project that has this name today did not exist yet. */
  async precedesProject({ isPast, position }: Moment, project: string): Promise<boolean> {
    if (!isPast || project === CLUSTER) return false;
    return position < ((await this.past.startOfProject(project, this.view.position)) ?? 0);
  }

  async storedGroupsOf({ isPast, position }: Moment, user: string): Promise<string[]> {
    if (!isPast) return storedGroupsOf(this.view, user);
    const events = await this.past.lastMentioning(Group, [mentionOf({ type: 'user', name: user })], position);
    return living<Group>(events).flatMap(({ metadata, users }) =>
      users.includes(user) ? metadata.name : [],
    );
  }

  /** Enough of the policy to decide for this user in a namespace. */
  async policyFor(moment: Moment, user: User, namespace: string): Promise<Policy> {
    if (!moment.isPast) return this.current.get();
    const policy = await this.addProject(new Policy(await this.clusterRoles(moment)), namespace, moment);
    return this.addClusterBindings(policy, mentionsOf(user), moment);
  }

  /** Enough of the policy to say who may do this. */
  async policyOn(moment: Moment, attributes: Attributes): Promise<Policy> {
    if (!moment.isPast) return this.current.get();
    const roles = await this.clusterRoles(moment);
    const policy = await this.addProject(new Policy(roles), namespaceOf(attributes), moment);
    const allowing = roles
      .map(({ metadata }) => metadata.name)
      .filter((name) => policy.roleByKey(name)?.allows(attributes));
    return this.addClusterBindings(policy, [...allowing, ...HELD_ROLES].map(mentionOfRole), moment);
  }

  /** Bindings that may concern the user, and that had been removed by then because their time was up. */
  async expiredBindings({ position }: Moment, user: User, namespace: string): Promise<Binding[]> {
    const clusterWide = await this.past.lastMentioning(ClusterRoleBinding, mentionsOf(user), position);
    const start = namespace === CLUSTER ? undefined : await this.past.startOfProject(namespace, position);
    const local = start === undefined ? [] : await this.past.recentExpiries(namespace, start, position);
    return [...local, ...clusterWide.filter(({ type }) => type.endsWith('.expired'))].map(
      ({ data }) => data.object as AnyBinding,
    );
  }

  private async clusterRoles({ position }: Moment): Promise<ClusterRole[]> {
    return living(await this.past.lastIn(ClusterRole, CLUSTER, position));
  }

  private async addProject(policy: Policy, namespace: string, { position }: Moment): Promise<Policy> {
    for (const kind of namespace === CLUSTER ? [] : [Role, RoleBinding]) {
      for (const object of living<RbacObject>(await this.past.lastIn(kind, namespace, position)))
        policy.put(object);
    }
    return policy;
  }

  private async addClusterBindings(
    policy: Policy,
    mentions: string[],
    { position }: Moment,
  ): Promise<Policy> {
    const events = await this.past.lastMentioning(ClusterRoleBinding, mentions, position);
    for (const binding of living<ClusterRoleBinding>(events)) policy.put(binding);
    return policy;
  }
}
