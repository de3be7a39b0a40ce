import { Budget } from './budget.js';
import type { Grant } from './indexed-binding.js';
import { CLUSTER, type Rule, type RoleRef, type User } from './model.js';
import type { ReadonlyMultiMap } from './multimap.js';
import { type PolicyReader, STEPS_PER_GRANT } from './policy.js';
import type { RuleSet } from './rule-set.js';
import { holdersGroupAppliesIn } from './subjects.js';

/** One principal's grants in one namespace, expired ones included. */
export interface GrantList {
  grants: readonly Grant[];
  /** For a holders' group: the grant that makes the user a member. */
  through: Grant | undefined;
}

/** Up to this many lists, looking for a repeated group costs more than reading it again. */
const FEW_LISTS = 8;

/** A list is identified by its first grant, because a short list is a new array at each read. */
function distinct(lists: GrantList[]): GrantList[] {
  return lists.length > FEW_LISTS
    ? [...new Map(lists.map((list) => [list.grants[0], list])).values()]
    : lists;
}

/** For each held role, the live grant that makes the user a holder for longest. */
function holderGrantsIn(lists: readonly GrantList[], now: number): Grant[] {
  const longest: Grant[] = [];
  for (const { grants } of lists) {
    for (const grant of grants) {
      if (grant.heldRole === undefined || now >= grant.expiresAt) continue;
      const index = longest.findIndex(({ heldRole }) => heldRole === grant.heldRole);
      if (index < 0) longest.push(grant);
      else if (grant.expiresAt > (longest[index]?.expiresAt ?? 0)) longest[index] = grant;
    }
  }
  return longest;
}

/** Finds the lists of grants that apply to a user, without reading those of a project. */
export class Grantee {
  private readonly sources: ReadonlyMultiMap<Grant>[];
  private readonly clusterWide: readonly GrantList[];
  readonly holderGrants: readonly Grant[];

  constructor(
    private readonly policy: PolicyReader,
    private readonly user: User,
    now: number,
  ) {
    this.sources = [policy.grantsTo('user', user.name)];
    for (const group of user.groups) this.sources.push(policy.grantsTo('group', group));
    this.clusterWide = this.directIn(CLUSTER);
    this.holderGrants = holderGrantsIn(this.clusterWide, now);
  }

  /** The lists of a namespace's own bindings: the user's, their groups', and then the holders' groups'. */
  listsIn(namespace: string): readonly GrantList[] {
    const direct = namespace === CLUSTER ? this.clusterWide : this.directIn(namespace);
    if (this.holderGrants.length === 0) return direct;
    const asHolder = this.holderGrants
      .filter((through) => holdersGroupAppliesIn(through, namespace))
      .map((through) => ({ grants: this.toHolders(through).get(namespace), through }));
    return [...direct, ...asHolder];
  }

  /** What `listsIn` gives, for each project that has any. */
  listsByProject(): Map<string, GrantList[]> {
    const byProject = new Map<string, GrantList[]>();
    const add = (source: ReadonlyMultiMap<Grant>, through?: Grant) => {
      for (const [project, grants] of source) {
        if (project === CLUSTER || (through && !holdersGroupAppliesIn(through, project))) continue;
        const others = byProject.get(project);
        if (others) others.push({ grants, through });
        else byProject.set(project, [{ grants, through }]);
      }
    };
    add(this.policy.grantsTo('user', this.user.name));
    for (const group of new Set(this.user.groups)) add(this.policy.grantsTo('group', group));
    for (const through of this.holderGrants) add(this.toHolders(through), through);
    return byProject;
  }

  private directIn(namespace: string): GrantList[] {
    const lists: GrantList[] = [];
    for (const source of this.sources) {
      const grants = source.get(namespace);
      if (grants.length > 0) lists.push({ grants, through: undefined });
    }
    return distinct(lists);
  }

  private toHolders({ heldRole = '' }: Grant): ReadonlyMultiMap<Grant> {
    return this.policy.grantsTo('holders', heldRole);
  }
}

function liveIn(lists: readonly GrantList[], now: number, budget: Budget | undefined): Grant[] {
  const live: Grant[] = [];
  for (const { grants, through } of lists) {
    budget?.spend(STEPS_PER_GRANT * (1 + grants.length));
    for (const grant of grants) if (now < grant.expiresAt) live.push(grant.heldThrough(through));
  }
  return live;
}

/** Every unexpired grant that applies to the user in a namespace, the cluster-wide ones first. */
export function grantsOf(
  policy: PolicyReader,
  user: User,
  namespace: string,
  now: number,
  budget?: Budget,
): Grant[] {
  budget?.spend(STEPS_PER_GRANT * user.groups.length);
  const grantee = new Grantee(policy, user, now);
  const local = namespace === CLUSTER ? [] : grantee.listsIn(namespace);
  return liveIn([...grantee.listsIn(CLUSTER), ...local], now, budget);
}

/** The user's live grants from RoleBindings, a project at a time. */
export function* localGrantsOf(
  policy: PolicyReader,
  user: User,
  now: number,
  budget: Budget,
): Generator<Grant> {
  for (const lists of new Grantee(policy, user, now).listsByProject().values()) {
    yield* liveIn(lists, now, budget);
  }
}

/** The roles that the grants give, each once. */
export function rolesOf(
  policy: PolicyReader,
  grants: readonly Grant[],
): { roles: RuleSet[]; missingRoles: RoleRef[] } {
  const references = new Map<string, RoleRef>();
  for (const { roleKey, binding } of grants) references.set(roleKey, binding.roleRef);
  const roles: RuleSet[] = [];
  const missingRoles: RoleRef[] = [];
  for (const [key, reference] of references) {
    const role = policy.roleByKey(key);
    if (role) roles.push(role);
    else missingRoles.push(reference);
  }
  return { roles, missingRoles };
}

/** The rules of every role that is bound to the user in a namespace. Scopes are ignored. */
export function rulesOf(
  policy: PolicyReader,
  user: User,
  namespace: string,
  now: number,
  budget = new Budget(),
): { rules: Rule[]; missingRoles: RoleRef[] } {
  const { roles, missingRoles } = rolesOf(policy, grantsOf(policy, user, namespace, now, budget));
  for (const { rules } of roles) budget.spend(STEPS_PER_GRANT + rules.length);
  // The small roles come first, which `cover` tries before it reads the large ones.
  roles.sort((a, b) => a.steps - b.steps);
  return { rules: roles.flatMap(({ rules }) => rules), missingRoles };
}
