/** Each finder looks for grants that would allow the request but for one thing. */
import { GROUPS, type NearMiss } from '@postern/api';
import {
  type Attributes,
  type Binding,
  Budget,
  CLUSTER,
  Policy,
  type Rule,
  type RuleSet,
} from '@postern/rbac';
import {
  Grantee,
  authorize,
  clipped,
  confersIn,
  describeGrant,
  grantsOf,
  listed,
  localGrantsOf,
} from '@postern/rbac';
import { namespaceOf, resourcePathOf, ruleAllows, scopeOf, weightOfText, withoutScopes } from '@postern/rbac';
import { type Path, type Question, allowing, ownGrants } from './explain.js';

export interface Miss {
  type: NearMiss['type'];
  message: string;
  path?: Path;
}

interface Flaw {
  type: Miss['type'];
  /** Worded only for the few that are shown. */
  words: () => string;
}

const BEFORE_ANY_EXPIRY = -1;
const STEPS_PER_MISS = 100;
/** How many times more it costs to look for a rule's flaw than to read the rule. */
const FLAW_FACTOR = 20;

const quoted = (texts: readonly string[] = []) => listed(texts, ', ');

const miss = (type: Miss['type'], path: Path, flaw: string): Miss => ({
  type,
  message: `${describeGrant(path.grant)} ${flaw}`,
  path,
});

function* scopeInTheWay({ policy, user, attributes, now }: Question): Generator<Miss> {
  const decision = authorize(policy, user, attributes, now);
  if (decision.because !== 'scopes') return;
  const rest = authorize(policy, withoutScopes(user), attributes, now).allowed
    ? 'though the user may do it'
    : 'and neither do the roles of the user';
  const scopes = listed(decision.scopes, ' ', clipped);
  yield { type: 'Scope', message: `the token's scopes (${scopes}) do not allow this, ${rest}` };
}

function* expired(question: Question, removed: readonly Binding[], budget: Budget): Generator<Miss> {
  const { policy, user, attributes, now } = question;
  const withRemoved = new Policy(
    removed.filter((binding) => !policy.has(binding)),
    policy,
  );
  const grants = grantsOf(withRemoved, user, namespaceOf(attributes), BEFORE_ANY_EXPIRY, budget);
  for (const path of allowing(
    question,
    grants.filter(({ expiresAt }) => expiresAt <= now),
    budget,
  )) {
    yield miss('Expired', path, `ended at ${new Date(path.grant.expiresAt).toISOString()}`);
  }
}

function* temporaryHolder(question: Question, budget: Budget): Generator<Miss> {
  const { policy, user, attributes, now } = question;
  const namespace = namespaceOf(attributes);
  const through = new Grantee(policy, user, now).conferring.find((grant) => !confersIn(grant, namespace));
  if (!through) return;
  const withheld = policy
    .grantsTo('holders', through.confers ?? '')
    .get(namespace)
    .flatMap((grant) => (now < grant.expiresAt ? grant.heldThrough(through) : []));
  const flaw = `counts only for holders whose own grant does not expire, because the accounts of this project hold the role for ever`;
  for (const path of allowing(question, withheld, budget)) yield miss('Temporary', path, flaw);
}

function* otherLetterCase(question: Question, budget: Budget): Generator<Miss> {
  const { policy, user, attributes, now } = question;
  const names = [['user', user.name] as const, ...user.groups.map((group) => ['group', group] as const)];
  const namespaces = [...new Set([CLUSTER, namespaceOf(attributes)])];
  for (const [type, name] of names) {
    const grants = namespaces
      .flatMap((namespace) => policy.grantsToLookalikes(type, name, namespace, budget))
      .filter(({ expiresAt }) => now < expiresAt);
    budget.spend(STEPS_PER_MISS);
    for (const path of allowing(question, grants, budget)) {
      yield miss('LetterCase', path, `does not name ${quoted([name])}: letter case counts`);
    }
  }
}

function* missingRole(question: Question, budget: Budget): Generator<Miss> {
  for (const grant of ownGrants(question, budget)) {
    if (question.policy.roleByKey(grant.roleKey)) continue;
    yield miss('MissingRole', { grant }, 'grants nothing, because that role does not exist');
  }
}

function* otherProject(question: Question, budget: Budget): Generator<Miss> {
  const { policy, user, attributes, now } = question;
  if ('path' in attributes) return;
  function* elsewhere() {
    for (const grant of localGrantsOf(policy, user, now, budget)) {
      // What everyone may read in the shared projects is no hint.
      if (scopeOf(grant.binding) !== namespaceOf(attributes) && grant.subject.name !== GROUPS.authenticated)
        yield grant;
    }
  }
  for (const path of allowing(question, elsewhere(), budget)) {
    yield miss(
      'OtherProject',
      path,
      `allows this only in the project ${quoted([scopeOf(path.grant.binding)])}`,
    );
  }
}

const baseOf = (resource: string) => resource.split('/', 1)[0];

/** The one field in which a rule falls short, if there is only one. */
function flawOf(rule: Rule, attributes: Attributes): Flaw | undefined {
  const allowsWith = (fields: Partial<Rule>) => ruleAllows({ ...rule, ...fields }, attributes);
  if (allowsWith({ verbs: ['*'] })) {
    return {
      type: 'Verb',
      words: () => `allows ${quoted(rule.verbs)} on this, but not ${quoted([attributes.verb])}`,
    };
  }
  if ('path' in attributes) return undefined;
  const wanted = resourcePathOf(attributes);
  const base = baseOf(wanted);
  const related = rule.resources?.filter((resource) => baseOf(resource) === base);
  if (related?.length && allowsWith({ resources: ['*'] })) {
    return {
      type: 'Subresource',
      words: () => `allows this on ${quoted(related)}, but not on ${quoted([wanted])}`,
    };
  }
  if (allowsWith({ resourceNames: [] })) {
    return { type: 'Name', words: () => `allows this only for the names ${quoted(rule.resourceNames)}` };
  }
  if (related?.length && allowsWith({ apiGroups: ['*'] })) {
    return { type: 'APIGroup', words: () => `allows this only in the API groups ${quoted(rule.apiGroups)}` };
  }
  return undefined;
}

/** For each kind of flaw, the first rule that has it. */
function flawsOf(role: RuleSet, attributes: Attributes): (Flaw & { rule: Rule })[] {
  const byType = new Map<Miss['type'], Flaw & { rule: Rule }>();
  for (const rule of role.allows(attributes) ? [] : role.rules) {
    const flaw = flawOf(rule, attributes);
    if (flaw && !byType.has(flaw.type)) byType.set(flaw.type, { ...flaw, rule });
  }
  return [...byType.values()];
}

function* nearRules(question: Question, budget: Budget): Generator<Miss> {
  const { policy, attributes } = question;
  const factor = FLAW_FACTOR * weightOfText(JSON.stringify(attributes).length);
  const known = new Map<RuleSet, ReturnType<typeof flawsOf>>();
  for (const grant of ownGrants(question, budget)) {
    const role = policy.roleByKey(grant.roleKey);
    if (!role) continue;
    if (!known.has(role)) {
      budget.spend(factor * (1 + role.steps));
      known.set(role, flawsOf(role, attributes));
    }
    for (const { type, rule, words } of known.get(role) ?? []) yield miss(type, { grant, rule }, words());
  }
}

/**
 * Those that the asker may know, with the likeliest causes first. `removed` are bindings that have been deleted
 * on their expiry.
 */
export function* nearMisses(
  question: Question,
  removed: readonly Binding[],
  mayKnow: (path: Path) => boolean,
): Generator<Miss> {
  const budget = new Budget();
  const finders = [
    scopeInTheWay(question),
    expired(question, removed, budget),
    temporaryHolder(question, budget),
    otherLetterCase(question, budget),
    missingRole(question, budget),
    nearRules(question, budget),
    otherProject(question, budget),
  ];
  for (const finder of finders) {
    for (const found of finder) {
      budget.spend(STEPS_PER_MISS + found.message.length / 2);
      if (!found.path || mayKnow(found.path)) yield found;
    }
  }
}
