import type { GrantList } from './grants.js';
import type { Grant } from './indexed-binding.js';
import type { Attributes, RoleRef, Rule } from './model.js';
import { type PolicyReader, STEPS_PER_GRANT } from './policy.js';

/** How much of a project's own policy one search reads. */
export interface SearchLimit {
  grants: number;
  /** For its Roles. Cluster roles are always evaluated, because the project's admins do not write them. */
  steps: number;
}

/** Enough for the largest role, or for as many small ones as a project may have. It takes a few milliseconds. */
export const DECISION_LIMIT: SearchLimit = { grants: 25_000, steps: 150_000 };

/** For cluster-wide grants, which no project's admins control. */
export const UNLIMITED: SearchLimit = { grants: Infinity, steps: Infinity };

/** With this few grants, evaluating a small role again costs less than remembering it. */
const FEW_GRANTS = 32;
const SMALL_ROLE_STEPS = 1_000;

/** Looks for a grant that allows one request. */
export class GrantSearch {
  readonly missingRoles: RoleRef[] = [];
  /** Whether it has skipped something that might have allowed the request. */
  isIncomplete = false;
  private grantsRead = 0;
  private stepsInRoles = 0;
  private checkedRoles: Set<string> | undefined;

  constructor(
    private readonly policy: PolicyReader,
    private readonly attributes: Attributes,
    private readonly now: number,
  ) {}

  get steps(): number {
    return this.grantsRead * STEPS_PER_GRANT + this.stepsInRoles;
  }

  find(lists: readonly GrantList[], limit: SearchLimit): { grant: Grant; rule: Rule } | undefined {
    const before = this.grantsRead;
    for (const { grants, through } of lists) {
      // A holders' group has its own limit, or a project's admins could crowd its members out.
      const last = (through ? this.grantsRead : before) + limit.grants;
      for (const grant of grants) {
        if (this.grantsRead >= last) {
          this.isIncomplete = true;
          break;
        }
        this.grantsRead++;
        const rule = this.now < grant.expiresAt ? this.allowingRule(grant, limit) : undefined;
        if (rule) return { grant: grant.heldThrough(through), rule };
      }
    }
    return undefined;
  }

  private allowingRule({ roleKey, binding }: Grant, limit: SearchLimit): Rule | undefined {
    if (this.checkedRoles?.has(roleKey)) return undefined;
    const role = this.policy.roleByKey(roleKey);
    if (!role || role.steps > SMALL_ROLE_STEPS || this.grantsRead > FEW_GRANTS) {
      (this.checkedRoles ??= new Set()).add(roleKey);
    }
    if (!role) {
      this.missingRoles.push(binding.roleRef);
      return undefined;
    }
    if (role.isLocal) {
      // After the first role that does not fit, even learning what the others cost would add up.
      const steps = this.isIncomplete ? Infinity : this.stepsInRoles + role.stepsToFind(this.attributes);
      if (steps > limit.steps) {
        this.isIncomplete = true;
        return undefined;
      }
      this.stepsInRoles = steps;
    }
    return role.find(this.attributes);
  }
}
