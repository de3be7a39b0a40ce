import type { Rule } from '../model.js';
import { RuleSet } from '../rule-set.js';

const ROLES_AND_BINDINGS = ['roles', 'rolebindings', 'clusterroles', 'clusterrolebindings'];
const IMAGE_SECRETS = ['imagestreams/secrets', '*/secrets'];
const OAUTH_TOKENS = ['oauthauthorizetokens', 'oauthaccesstokens'];
const ACCOUNT_TOKENS = ['serviceaccounts/token', '*/token'];

/** By API group, the resources through which a token could obtain more than its scope. */
const ESCALATING = new Map<string, readonly string[]>([
  ['', ['secrets', ...ACCOUNT_TOKENS, ...IMAGE_SECRETS, ...OAUTH_TOKENS, ...ROLES_AND_BINDINGS]],
  ['image.openshift.io', IMAGE_SECRETS],
  ['oauth.openshift.io', OAUTH_TOKENS],
  ['authorization.openshift.io', ROLES_AND_BINDINGS],
  ['rbac.authorization.k8s.io', ROLES_AND_BINDINGS],
  ['network.openshift.io', ['service/externalips']],
]);

function disarm(rule: Rule): Rule[] {
  const { apiGroups = [], resources = [] } = rule;
  if ([rule.verbs, apiGroups, resources].some((values) => values.includes('*'))) return [];
  const struck = new Set(apiGroups.flatMap((group) => ESCALATING.get(group) ?? []));
  return [
    {
      ...rule,
      verbs: rule.verbs.filter((verb) => verb !== 'impersonate'),
      resources: resources.filter((resource) => !struck.has(resource)),
    },
  ];
}

const disarmed = new WeakMap<RuleSet, RuleSet>();

/** A role as a scope without `!` grants it. */
export function withoutEscalation(role: RuleSet): RuleSet {
  const safe = disarmed.get(role) ?? new RuleSet(role.rules.flatMap(disarm));
  disarmed.set(role, safe);
  return safe;
}
