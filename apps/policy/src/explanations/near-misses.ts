/** Each finder looks for grants that would allow the request if one thing were different. */
import { GROUPS, type NearMiss } from '@postern/api';
import type { Attributes, Binding, Grant, Rule, RuleSet } from '@postern/rbac';
import { Budget, CLUSTER, Grantee, grantsOf, localGrantsOf } from '@postern/rbac';
import { describeGrant, holdersGroupAppliesIn, listed, truncated } from '@postern/rbac';
import { namespaceOf, resourcePathOf, ruleAllows, scopeOf, weightOfText, withoutScopes } from '@postern/rbac';
import { type Path, type AccessQuestion, allowing, decide, ownGrants } from './explain.js';
import { isRestricted } from './restricted-grants.js';

interface FoundMiss {
  type: NearMiss['type'];
  message: string;
  path?: Path;
}

interface Mismatch {
  type: FoundMiss['type'];
  /** A function, because only a few messages are ever shown. */
  describe: () => string;
}

const BEFORE_ANY_EXPIRY = -1;
const STEPS_PER_MISS = 100;
/** How many times more it costs to look for a rule's mismatch than to read the rule. */
const MISMATCH_FACTOR = 20;

const quoted = (texts: readonly string[] = []) => listed(texts, ', ');

const miss = (type: FoundMiss['type'], path: Path, mismatch: string): FoundMiss => ({
  type,
  message: `${describeGrant(path.grant)} ${mismatch}`,
  path,
});

function* deniedByScope(request: AccessQuestion): Generator<FoundMiss> {
  const decision = decide(request);
  if (decision.because !== 'scopes') return;
  const rest = decide({ ...request, user: withoutScopes(request.user) }).allowed
    ? 'though the user may do it'
    : 'and neither do the roles of the user';
  const scopes = listed(decision.scopes, ' ', truncated);
  yield { type: 'Scope', message: `the token's scopes (${scopes}) do not allow this, ${rest}` };
}

function* expired(
  request: AccessQuestion,
  removed: readonly Binding[],
  budget: Budget,
): Generator<FoundMiss> {
  const { policy, user, attributes, now } = request;
  const withRemoved = policy.fork();
  for (const binding of removed) {
    if (!policy.binding(binding.metadata.name, binding.metadata.namespace)) withRemoved.put(binding);
  }
  const grants = grantsOf(withRemoved, user, namespaceOf(attributes), BEFORE_ANY_EXPIRY, budget);
  for (const path of allowing(
    request,
    grants.filter(({ expiresAt }) => expiresAt <= now),
    budget,
  )) {
    yield miss('Expired', path, `ended at ${new Date(path.grant.expiresAt).toISOString()}`);
  }
}

function* temporaryHolder(request: AccessQuestion, budget: Budget): Generator<FoundMiss> {
  const { policy, user, attributes, now } = request;
  const namespace = namespaceOf(attributes);
  const through = new Grantee(policy, user, now).holderGrants.find(
    (grant) => !holdersGroupAppliesIn(grant, namespace),
  );
  if (!through) return;
  const withheld = policy
    .grantsTo('holders', through.heldRole ?? '')
    .get(namespace)
    .flatMap((grant) => (now < grant.expiresAt ? grant.heldThrough(through) : []));
  const mismatch = `counts only for holders whose own grant does not expire, because the accounts of this project hold the role for ever`;
  for (const path of allowing(request, withheld, budget)) yield miss('Temporary', path, mismatch);
}

function* otherLetterCase(request: AccessQuestion, budget: Budget): Generator<FoundMiss> {
  const { policy, user, attributes, now } = request;
  const names = [['user', user.name] as const, ...user.groups.map((group) => ['group', group] as const)];
  const namespaces = [...new Set([CLUSTER, namespaceOf(attributes)])];
  for (const [type, name] of names) {
    const grants = namespaces
      .flatMap((namespace) => policy.grantsToLookalikes(type, name, namespace, budget))
      .filter(({ expiresAt }) => now < expiresAt);
    budget.spend(STEPS_PER_MISS);
    for (const path of allowing(request, grants, budget)) {
      yield miss('LetterCase', path, `does not name ${quoted([name])}: letter case counts`);
    }
  }
}

function* missingRole(request: AccessQuestion, budget: Budget): Generator<FoundMiss> {
  for (const grant of ownGrants(request, budget)) {
    if (request.policy.roleByKey(grant.roleKey)) continue;
    yield miss('MissingRole', { grant }, 'grants nothing, because that role does not exist');
  }
}

function* otherProject(request: AccessQuestion, budget: Budget): Generator<FoundMiss> {
  const { policy, user, attributes, now } = request;
  if ('path' in attributes) return;
  function* elsewhere() {
    for (const grant of localGrantsOf(policy, user, now, budget)) {
      // A grant to every authenticated user, as in the shared projects, is not a useful hint.
      if (scopeOf(grant.binding) !== namespaceOf(attributes) && grant.subject.name !== GROUPS.authenticated)
        yield grant;
    }
  }
  for (const path of allowing({ policy, attributes }, elsewhere(), budget)) {
    yield miss(
      'OtherProject',
      path,
      `allows this only in the project ${quoted([scopeOf(path.grant.binding)])}`,
    );
  }
}

function* otherCluster(request: AccessQuestion, budget: Budget): Generator<FoundMiss> {
  const { policy, user, attributes, now } = request;
  const grantsOn = (name?: string) => grantsOf(policy.on(name), user, namespaceOf(attributes), now, budget);
  const names = grantsOn().flatMap(({ clusters = [] }) => clusters);
  const found = new Set<Binding>();
  for (const name of new Set(names)) {
    const isElsewhere = (grant: Grant) =>
      isRestricted(grant) && !(policy.cluster && grant.on(policy.cluster));
    for (const path of allowing({ policy, attributes }, grantsOn(name).filter(isElsewhere), budget)) {
      if (found.has(path.grant.binding)) continue;
      found.add(path.grant.binding);
      // A grant's description names its own clusters, but not those of the grant that makes a holder.
      const held = path.grant.through?.clusters;
      yield miss('OtherCluster', path, `allows this only ${held ? `on ${quoted(held)}` : 'there'}`);
    }
  }
}

function* notOnCluster(request: AccessQuestion, budget: Budget): Generator<FoundMiss> {
  const { policy, cluster, user, attributes, now } = request;
  if (!cluster) return;
  const namespace = namespaceOf(attributes);
  for (const path of allowing(
    { policy, attributes },
    grantsOf(policy, user, namespace, now, budget),
    budget,
  )) {
    const reason = cluster.whyNot(path.grant, namespace);
    if (reason) yield miss('NotOnCluster', path, reason);
    else if (!cluster.roleByKey(path.grant.roleKey)?.allows(attributes))
      yield miss(
        'NotOnCluster',
        path,
        "does not allow this in a cluster, because the role's copy leaves it out",
      );
  }
}

const baseOf = (resource: string) => resource.split('/', 1)[0];

/** The field in which a rule does not match the request, if there is only one. */
function mismatchOf(rule: Rule, attributes: Attributes): Mismatch | undefined {
  const allowsWith = (fields: Partial<Rule>) => ruleAllows({ ...rule, ...fields }, attributes);
  if (allowsWith({ verbs: ['*'] })) {
    return {
      type: 'Verb',
      describe: () => `allows ${quoted(rule.verbs)} on this, but not ${quoted([attributes.verb])}`,
    };
  }
  if ('path' in attributes) return undefined;
  const wanted = resourcePathOf(attributes);
  const base = baseOf(wanted);
  const related = rule.resources?.filter((resource) => baseOf(resource) === base);
  if (related?.length && allowsWith({ resources: ['*'] })) {
    return {
      type: 'Subresource',
      describe: () => `allows this on ${quoted(related)}, but not on ${quoted([wanted])}`,
    };
  }
  if (allowsWith({ resourceNames: [] })) {
    return { type: 'Name', describe: () => `allows this only for the names ${quoted(rule.resourceNames)}` };
  }
  if (related?.length && allowsWith({ apiGroups: ['*'] })) {
    return {
      type: 'APIGroup',
      describe: () => `allows this only in the API groups ${quoted(rule.apiGroups)}`,
    };
  }
  return undefined;
}

/** For each type of mismatch, the first rule that has it. */
function mismatchesOf(role: RuleSet, attributes: Attributes): (Mismatch & { rule: Rule })[] {
  const byType = new Map<FoundMiss['type'], Mismatch & { rule: Rule }>();
  for (const rule of role.allows(attributes) ? [] : role.rules) {
    const mismatch = mismatchOf(rule, attributes);
    if (mismatch && !byType.has(mismatch.type)) byType.set(mismatch.type, { ...mismatch, rule });
  }
  return [...byType.values()];
}

function* nearRules(request: AccessQuestion, budget: Budget): Generator<FoundMiss> {
  const { policy, cluster, attributes } = request;
  const factor = MISMATCH_FACTOR * weightOfText(JSON.stringify(attributes).length);
  const known = new Map<RuleSet, ReturnType<typeof mismatchesOf>>();
  for (const grant of ownGrants(request, budget)) {
    const role = (cluster ?? policy).roleByKey(grant.roleKey);
    if (!role) continue;
    if (!known.has(role)) {
      budget.spend(factor * (1 + role.steps));
      known.set(role, mismatchesOf(role, attributes));
    }
    for (const { type, rule, describe } of known.get(role) ?? [])
      yield miss(type, { grant, rule }, describe());
  }
}

/** The near misses that the caller may see, likeliest first. `removed` are bindings deleted on their expiry. */
export function* nearMisses(
  request: AccessQuestion,
  removed: readonly Binding[],
  mayKnow: (path: Path) => boolean,
): Generator<FoundMiss> {
  const budget = new Budget();
  const finders = [
    deniedByScope(request),
    notOnCluster(request, budget),
    otherCluster(request, budget),
    expired(request, removed, budget),
    temporaryHolder(request, budget),
    otherLetterCase(request, budget),
    missingRole(request, budget),
    nearRules(request, budget),
    otherProject(request, budget),
  ];
  for (const finder of finders) {
    for (const found of finder) {
      budget.spend(STEPS_PER_MISS + found.message.length / 2);
      if (!found.path || mayKnow(found.path)) yield found;
    }
  }
}
