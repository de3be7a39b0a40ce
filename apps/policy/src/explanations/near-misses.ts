/** Each finder looks for grants that would allow the request but for one thing. */
import { GROUPS, type NearMiss } from '@postern/api';
import { type Attributes, type Binding, CLUSTER, Policy, type Rule, RuleSet } from '@postern/rbac';
import { authorize, describeGrant, grantsOf, localGrantsOf, namespaceOf } from '@postern/rbac';
import { Budget, confersIn, resourcePathOf, scopeOf, withoutScopes } from '@postern/rbac';
import { type Path, type Question, allowing } from './explain.js';

export interface Miss {
  type: NearMiss['type'];
  message: string;
  path?: Path;
}

const BEFORE_ANY_EXPIRY = -1;

const quoted = (texts: readonly string[] = []) => texts.map((text) => JSON.stringify(text)).join(', ');

const miss = (type: Miss['type'], path: Path, flaw: string): Miss => ({
  type,
  message: `${describeGrant(path.grant)} ${flaw}`,
  path,
});

const ownGrants = ({ policy, user, attributes, now }: Question) =>
  grantsOf(policy, user, namespaceOf(attributes), now);

function scopeInTheWay({ policy, user, attributes, now }: Question): Miss[] {
  const decision = authorize(policy, user, attributes, now);
  if (decision.because !== 'scopes') return [];
  const rest = authorize(policy, withoutScopes(user), attributes, now).allowed
    ? 'though the user may do it'
    : 'and neither do the roles of the user';
  return [
    {
      type: 'Scope',
      message: `the token's scopes (${decision.scopes.join(' ')}) do not allow this, ${rest}`,
    },
  ];
}

function expired({ policy, user, attributes, now }: Question, removed: readonly Binding[]): Miss[] {
  const withRemoved = new Policy(
    removed.filter((binding) => !policy.has(binding)),
    policy,
  );
  const grants = grantsOf(withRemoved, user, namespaceOf(attributes), BEFORE_ANY_EXPIRY);
  return allowing(
    policy,
    grants.filter(({ expiresAt }) => expiresAt <= now),
    attributes,
  ).map((path) => miss('Expired', path, `ended at ${new Date(path.grant.expiresAt).toISOString()}`));
}

function temporaryHolder({ policy, user, attributes, now }: Question): Miss[] {
  const namespace = namespaceOf(attributes);
  const through = grantsOf(policy, user, CLUSTER, now).find((grant) => !confersIn(grant, namespace));
  if (!through) return [];
  const withheld = policy
    .grantsTo('holders', through.confers ?? '')
    .get(namespace)
    .flatMap((grant) => (now < grant.expiresAt ? { ...grant, through } : []));
  const flaw = `counts only for holders whose own grant does not expire, because the accounts of this project hold the role for ever`;
  return allowing(policy, withheld, attributes).map((path) => miss('Temporary', path, flaw));
}

function otherLetterCase({ policy, user, attributes, now }: Question): Miss[] {
  const names = [['user', user.name] as const, ...user.groups.map((group) => ['group', group] as const)];
  return names.flatMap(([type, name]) => {
    const grants = [...new Set([CLUSTER, namespaceOf(attributes)])]
      .flatMap((namespace) => policy.grantsToLookalikes(type, name, namespace, new Budget()))
      .filter(({ expiresAt }) => now < expiresAt);
    return allowing(policy, grants, attributes).map((path) =>
      miss('LetterCase', path, `does not name ${quoted([name])}: letter case counts`),
    );
  });
}

function missingRole(question: Question): Miss[] {
  return ownGrants(question)
    .filter(({ roleKey }) => !question.policy.roleByKey(roleKey))
    .map((grant) => miss('MissingRole', { grant }, 'grants nothing, because that role does not exist'));
}

function otherProject({ policy, user, attributes, now }: Question): Miss[] {
  if ('path' in attributes) return [];
  const elsewhere = [...localGrantsOf(policy, user, now, new Budget())].filter(
    // What everyone may read in the shared projects is no hint.
    ({ binding, subject }) =>
      scopeOf(binding) !== namespaceOf(attributes) && subject.name !== GROUPS.authenticated,
  );
  return allowing(policy, elsewhere, attributes).map((path) =>
    miss('OtherProject', path, `allows this only in the project ${quoted([scopeOf(path.grant.binding)])}`),
  );
}

const baseOf = (resource: string) => resource.split('/')[0];

/** The one field in which a rule falls short, if there is only one. */
function flawOf(rule: Rule, attributes: Attributes): { type: Miss['type']; flaw: string } | undefined {
  const allowsWith = (fields: Partial<Rule>) => new RuleSet([{ ...rule, ...fields }]).allows(attributes);
  if (allowsWith({ verbs: ['*'] })) {
    return {
      type: 'Verb',
      flaw: `allows ${quoted(rule.verbs)} on this, but not ${quoted([attributes.verb])}`,
    };
  }
  if ('path' in attributes) return undefined;
  const wanted = resourcePathOf(attributes);
  const related = rule.resources?.filter((resource) => baseOf(resource) === baseOf(wanted));
  if (related?.length && allowsWith({ resources: ['*'] })) {
    return { type: 'Subresource', flaw: `allows this on ${quoted(related)}, but not on ${quoted([wanted])}` };
  }
  if (allowsWith({ resourceNames: [] })) {
    return { type: 'Name', flaw: `allows this only for the names ${quoted(rule.resourceNames)}` };
  }
  if (related?.length && allowsWith({ apiGroups: ['*'] })) {
    return { type: 'APIGroup', flaw: `allows this only in the API groups ${quoted(rule.apiGroups)}` };
  }
  return undefined;
}

/** For each grant and kind of flaw, the first rule that has it. */
function nearRules(question: Question): Miss[] {
  const { policy, attributes } = question;
  return ownGrants(question).flatMap((grant) => {
    const role = policy.roleByKey(grant.roleKey);
    if (!role || role.allows(attributes)) return [];
    const byType = new Map<Miss['type'], Miss>();
    for (const rule of role.rules) {
      const found = flawOf(rule, attributes);
      if (found && !byType.has(found.type))
        byType.set(found.type, miss(found.type, { grant, rule }, found.flaw));
    }
    return [...byType.values()];
  });
}

/** The likeliest causes come first. `removed` are bindings that have been deleted on their expiry. */
export function nearMisses(question: Question, removed: readonly Binding[]): Miss[] {
  return [
    ...scopeInTheWay(question),
    ...expired(question, removed),
    ...temporaryHolder(question),
    ...otherLetterCase(question),
    ...missingRole(question),
    ...nearRules(question),
    ...otherProject(question),
  ];
}
