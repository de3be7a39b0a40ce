import { CLUSTER, type Grant, heldRoleOf, holdersGroupAppliesIn } from '@postern/rbac';
import type { Policy, Principal } from '@postern/rbac';
import { IN_USER_PROJECTS, isDedicatedGrant, USER_PROJECTS } from '../explanations/dedicated-grants.js';

/** Of the cluster bindings that make someone a holder, only so many are followed. */
const MAX_MEMBERSHIPS = 20;

/** The clusters that both a grant and its `through` allow, if either names any. */
export function clustersOfGrant({ clusters, through }: Grant): readonly string[] | undefined {
  return clusters && through?.clusters
    ? clusters.filter((name) => through.clusters?.includes(name))
    : (clusters ?? through?.clusters);
}

/** The live grants of some principals, by project. Unlike a decision, it includes the grants for single clusters. */
export class Holdings {
  private readonly byScope = new Map<string, Principal[]>();
  private memberships: Grant[] = [];
  /** Whether the principals are holders through too many bindings to follow each. */
  isTruncated = false;

  /** With `project`, only that one's grants and the cluster-wide ones are found. */
  constructor(
    private readonly policy: Policy,
    private readonly now: number,
    private readonly project?: string,
  ) {}

  add(principal: Principal): void {
    const grants = this.policy.grantsTo(principal.type, principal.name);
    for (const scope of this.project ? [CLUSTER, this.project] : grants.keys()) {
      const principals = this.byScope.get(scope) ?? [];
      this.byScope.set(scope, principals);
      principals.push(principal);
    }
    if (principal.type === 'holders') return;
    const held = grants
      .get(CLUSTER)
      .filter(({ binding, expiresAt }) => heldRoleOf(binding) && this.now < expiresAt);
    if (held.length === 0) return;
    const all = this.memberships.concat(held).sort((a, b) => b.expiresAt - a.expiresAt);
    this.isTruncated ||= all.length > MAX_MEMBERSHIPS;
    this.memberships = all.slice(0, MAX_MEMBERSHIPS);
  }

  /** Where there may be grants, sorted. `holderProjects` have unusual bindings to holders' groups. */
  scopes(holderProjects: readonly string[]): string[] {
    const asHolder = this.memberships.length === 0 || this.project ? [] : [USER_PROJECTS, ...holderProjects];
    return [...new Set([...this.byScope.keys(), ...asHolder])].sort();
  }

  grantsIn(scope: string): Grant[] {
    const direct = (this.byScope.get(scope) ?? []).flatMap(({ type, name }) =>
      this.policy.grantsTo(type, name).get(scope),
    );
    const asHolder = this.memberships.flatMap((through) => this.heldThrough(through, scope));
    return direct
      .concat(asHolder)
      .filter((grant) => this.now < grant.expiresAt && clustersOfGrant(grant)?.length !== 0);
  }

  private heldThrough(through: Grant, scope: string): Grant[] {
    const heldRole = heldRoleOf(through.binding) ?? '';
    if (!holdersGroupAppliesIn({ heldRole, expiresAt: through.expiresAt }, scope)) return [];
    const isFolded = ({ binding, principal }: Grant) =>
      !this.project && scope !== USER_PROJECTS && isDedicatedGrant(binding, principal);
    return (scope === USER_PROJECTS ? IN_USER_PROJECTS : this.policy)
      .grantsTo('holders', heldRole)
      .get(scope)
      .filter((grant) => !isFolded(grant))
      .map((grant) => grant.heldThrough(through));
  }
}
