import { isDeepStrictEqual } from 'node:util';
import type { AccessChange, ChangedRole, PolicyRule, TimedRule } from '@postern/api';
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
/** More names are no shorter than the rules. */
const MAX_NAMED_ROLES = 10;

export type Difference = Omit<AccessChange, 'subject' | 'namespace'>;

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

/** Only a cluster binding grants a path. */
const appliesIn = (rule: Rule, namespace: string) => !rule.nonResourceURLs || namespace === CLUSTER;

function isEdited(key: string, more: Rights, less: Rights, budget: Budget): boolean {
  const [one, other] = [more.policy.roleByKey(key), less.policy.roleByKey(key)];
  if (one === other) return false;
  budget.spend(STEPS_PER_ROLE + (one?.steps ?? 0));
  return !isDeepStrictEqual(one?.rules, other?.rules);
}

/** Compares rights from now on. Most people share their roles with others, so each comparison is cached. */
export class RightsDifference {
  private readonly known = new Map<RoleSource, Map<string, Rule[]>>();

  /** With `mayName`, a difference also names the roles that it comes from. */
  constructor(
    private readonly now: number,
    private readonly mayName?: (grant: Grant) => boolean,
  ) {}

  between(before: Rights, after: Rights, namespace: string, budget: Budget): Difference {
    const gained = this.subtract(after, before, namespace, budget);
    const lost = this.subtract(before, after, namespace, budget);
    return {
      gained,
      lost,
      gainedRoles: gained.length > 0 ? this.rolesBehind(after, before, namespace, budget) : undefined,
      lostRoles: lost.length > 0 ? this.rolesBehind(before, after, namespace, budget) : undefined,
    };
  }

  /** The roles of `more` that allow something that `less` does not. It names all of them, or none. */
  private rolesBehind(
    more: Rights,
    less: Rights,
    namespace: string,
    budget: Budget,
  ): ChangedRole[] | undefined {
    const { mayName } = this;
    if (!mayName) return undefined;
    const lessRoles = rolesOf(less);
    const heldUntil = new Map(lessRoles);
    const roles: ChangedRole[] = [];
    for (const [key, until] of rolesOf(more)) {
      const edited = isEdited(key, more, less, budget);
      const from = heldUntil.get(key) ?? this.now;
      if (!edited && from >= until) continue;
      // Rights only expire, so `less` is weakest just before the role does.
      budget.spend(STEPS_PER_ROLE * (lessRoles.length + more.grants.length));
      const others = { policy: less.policy, keys: keysAt(lessRoles, until - 1) };
      const lacking = this.lacking({ policy: more.policy, keys: [key] }, others, budget);
      if (!lacking.some((rule) => appliesIn(rule, namespace))) continue;

      const grant = more.grants.find(
        (each) => each.roleKey === key && each.expiresAt === until && mayName(each),
      );
      // A grant for other clusters gives a built-in role here, and not the one that its binding names.
      if (!grant || key.startsWith('/') || roles.length === MAX_NAMED_ROLES) return undefined;
      const { kind, name } = grant.binding.roleRef;
      const time = edited ? { partly: true } : this.span(from, until);
      roles.push({ kind: kind === 'Role' ? kind : 'ClusterRole', name, ...time });
    }
    return roles;
  }

  private span(from: number, until: number) {
    return {
      ...(from > this.now && { from: instant(from) }),
      ...(until < NEVER && { until: instant(until) }),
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
        if (!appliesIn(rule, namespace)) continue;
        const open = latest.get(identity);
        if (open && open.until >= from) open.until = until;
        else {
          const span = { rule, from, until };
          spans.push(span);
          latest.set(identity, span);
        }
      }
    }
    return spans.map(({ rule, from, until }) => ({ ...(rule as PolicyRule), ...this.span(from, until) }));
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
