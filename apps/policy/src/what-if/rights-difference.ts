import type { PolicyRule, TimedRule } from '@postern/api';
import {
  type Budget,
  CLUSTER,
  type Grant,
  NEVER,
  type Policy,
  type Rule,
  type RuleSet,
  cover,
} from '@postern/rbac';

const STEPS_PER_ROLE = 10;
const STEPS_PER_RULE = 20;
const BYTES_PER_STEP = 4;

type RoleSource = Pick<Policy, 'roleByKey'>;

/** Someone's grants in one namespace, under one policy. */
export interface Rights {
  policy: RoleSource;
  grants: readonly Grant[];
}

interface RoleKeys {
  policy: RoleSource;
  keys: readonly string[];
}

/** Until when each role is held, by its key. Only the grant that expires last matters. */
type Roles = readonly [key: string, until: number][];

function rolesOf({ grants }: Rights): Roles {
  const expiries = new Map<string, number>();
  for (const { roleKey, expiresAt } of grants)
    expiries.set(roleKey, Math.max(expiresAt, expiries.get(roleKey) ?? 0));
  return [...expiries].sort(([a], [b]) => (a < b ? -1 : 1));
}

const keysAt = (roles: Roles, time: number) => roles.filter(([, until]) => time < until).map(([key]) => key);

const instant = (time: number) => new Date(time).toISOString();

/** Compares rights from now on. Most people share their roles with others, so each comparison is cached. */
export class RightsDifference {
  private readonly known = new Map<RoleSource, Map<string, Rule[]>>();

  constructor(private readonly now: number) {}

  between(before: Rights, after: Rights, namespace: string, budget: Budget) {
    return {
      gained: this.subtract(after, before, namespace, budget),
      lost: this.subtract(before, after, namespace, budget),
    };
  }

  /** What `more` allows and `less` does not, and when. */
  private subtract(more: Rights, less: Rights, namespace: string, budget: Budget): TimedRule[] {
    budget.spend(STEPS_PER_ROLE * (more.grants.length + less.grants.length));
    const [moreRoles, lessRoles] = [rolesOf(more), rolesOf(less)];
    const expiries = [...moreRoles, ...lessRoles].map(([, until]) => until);
    const starts = [...new Set([this.now, ...expiries])].filter((time) => time < NEVER).sort((a, b) => a - b);
    const spans: { rule: Rule; from: number; until: number }[] = [];
    const latest = new Map<string, (typeof spans)[number]>();

    for (const [index, from] of starts.entries()) {
      budget.spend(STEPS_PER_ROLE * expiries.length);
      const until = starts[index + 1] ?? NEVER;
      const lacking = this.lacking(
        { policy: more.policy, keys: keysAt(moreRoles, from) },
        { policy: less.policy, keys: keysAt(lessRoles, from) },
        budget,
      );
      for (const rule of lacking) {
        const identity = JSON.stringify(rule);
        budget.spend(STEPS_PER_RULE + identity.length / BYTES_PER_STEP);
        // Only a cluster binding grants a path.
        if (rule.nonResourceURLs && namespace !== CLUSTER) continue;
        const open = latest.get(identity);
        if (open && open.until >= from) open.until = until;
        else {
          const span = { rule, from, until };
          spans.push(span);
          latest.set(identity, span);
        }
      }
    }
    return spans.map(({ rule, from, until }) => ({
      ...(rule as PolicyRule),
      ...(from > this.now && { from: instant(from) }),
      ...(until < NEVER && { until: instant(until) }),
    }));
  }

  private lacking(more: RoleKeys, less: RoleKeys, budget: Budget): Rule[] {
    const known = this.known.get(more.policy) ?? new Map<string, Rule[]>();
    this.known.set(more.policy, known);
    const cacheKey = JSON.stringify([more.keys, less.keys]);
    // The key stays in memory.
    budget.spend(cacheKey.length / BYTES_PER_STEP);
    let lacking = known.get(cacheKey);
    if (!lacking) {
      const held = new Set(less.keys.flatMap((key) => less.policy.roleByKey(key) ?? []));
      const added = more.keys
        .flatMap((key) => more.policy.roleByKey(key) ?? [])
        .filter((role) => !held.has(role));
      const rulesOf = ({ rules }: RuleSet) => {
        budget.spend(rules.length);
        return rules;
      };
      lacking =
        added.length === 0 ? [] : cover([...held].flatMap(rulesOf), added.flatMap(rulesOf), budget).lacking;
      budget.spend(STEPS_PER_RULE * lacking.length);
      known.set(cacheKey, lacking);
    }
    return lacking;
  }
}
