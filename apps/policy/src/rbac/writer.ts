import { GROUPS } from '@postern/api';
import type { RequestContext } from '@postern/contracts';
import { NEVER, authorize, cover, rulesOf } from '@postern/rbac';
import type { Attributes, Budget, Policy, PolicyReader, Rule, User } from '@postern/rbac';
import { rightsOnCluster } from './rights-on-cluster.js';

export type WriterPolicy = PolicyReader & Pick<Policy, 'binding' | 'bindingsOf'>;

export type CallerContext = Pick<RequestContext, 'user' | 'authorization'>;

/** What only a cluster-admin may do. */
export const ANYTHING = { verb: '*', group: '*', resource: '*' };

/** The rights of someone who writes a role or a binding, at one instant. */
export class Writer {
  constructor(
    readonly policy: WriterPolicy,
    readonly caller: CallerContext,
    readonly now: number,
    readonly budget: Budget,
  ) {}

  /** The same writer just before `expiry`. Rights only expire, so one that is held then is held until then. */
  until(expiry: number): Writer {
    return new Writer(this.policy, this.caller, Math.max(this.now, expiry - 1), this.budget);
  }

  /** The same writer in a project's namespace on a connected cluster, where the grants for that cluster count too. */
  on(cluster: string): Writer {
    return new Writer(rightsOnCluster(this.policy, cluster, false), this.caller, this.now, this.budget);
  }

  /** The same writer with only the rights that reach all of a connected cluster, `kube-system` included. */
  onAllOf(cluster: string): Writer {
    return new Writer(rightsOnCluster(this.policy, cluster, true), this.caller, this.now, this.budget);
  }

  get user(): User {
    return this.caller.user;
  }

  /** An impersonator holds the user's rights only for as long as the right to impersonate. */
  get isStillUser(): boolean {
    return this.now < (this.caller.authorization?.impersonationExpiresAt ?? NEVER);
  }

  get isMaster(): boolean {
    return this.isStillUser && this.user.groups.includes(GROUPS.masters);
  }

  get isClusterAdmin(): boolean {
    return this.may(ANYTHING);
  }

  may(attributes: Attributes): boolean {
    return this.isStillUser && authorize(this.policy, this.user, attributes, this.now, this.budget).allowed;
  }

  /** The part of the rules that the writer does not hold in a namespace. As in Kubernetes, scopes are ignored. */
  lacks(rules: readonly Rule[], namespace: string): Rule[] {
    if (this.isMaster) return [];
    const { policy, user, now, budget } = this;
    const held = this.isStillUser ? rulesOf(policy, user, namespace, now, budget).rules : [];
    return cover(held, rules, budget).lacking;
  }
}
