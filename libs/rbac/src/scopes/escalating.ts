import { CONFIG_NAMESPACE, RBAC_GROUP } from '@postern/api';
import type { Rule } from '../model.js';
import { RuleSet } from '../rule-set.js';

const ROLES_AND_BINDINGS = ['roles', 'rolebindings', 'clusterroles', 'clusterrolebindings'];
const IMAGE_SECRETS = ['imagestreams/secrets', '*/secrets'];
const OAUTH_TOKENS = ['oauthauthorizetokens', 'oauthaccesstokens'];
const ACCOUNT_TOKENS = ['serviceaccounts/token', '*/token'];
const PEOPLE = ['users', 'groups', 'identities', 'useridentitymappings'];
const OAUTH_CLIENTS = ['oauthclients', 'oauthclientauthorizations'];
const ACCESS_REQUESTS = ['accessrequests', 'accessrequests/decision', '*/decision'];

/** By API group, the resources through which a token could obtain more than its scope. */
const ESCALATING = new Map<string, readonly string[]>([
  ['', ['secrets', ...ACCOUNT_TOKENS, ...IMAGE_SECRETS, ...OAUTH_TOKENS, ...ROLES_AND_BINDINGS, ...PEOPLE]],
  ['image.openshift.io', IMAGE_SECRETS],
  ['oauth.openshift.io', OAUTH_TOKENS],
  ['postern.io', ['loginsessions', 'refreshtokens']],
  ['authorization.openshift.io', ROLES_AND_BINDINGS],
  [RBAC_GROUP, ROLES_AND_BINDINGS],
  ['user.openshift.io', PEOPLE],
  ['network.openshift.io', ['service/externalips']],
]);

/** The resources that are safe to read, but whose changes let someone log in or get a credential. */
const ESCALATING_TO_CHANGE = new Map<string, readonly string[]>([
  ['', OAUTH_CLIENTS],
  ['oauth.openshift.io', OAUTH_CLIENTS],
  ['config.openshift.io', ['oauths']],
  [
    'postern.io',
    [
      'clientcertificaterequests',
      'disabledusers',
      'idtokenkeys',
      'offboardings',
      'signingkeys',
      'subscribers',
      ...ACCESS_REQUESTS,
    ],
  ],
]);

/** Its ConfigMaps hold the authorities that identity providers trust. */
const ESCALATING_TO_CHANGE_IN_CONFIG = new Map([
  ...ESCALATING_TO_CHANGE,
  ['', [...OAUTH_CLIENTS, 'configmaps']],
]);

const READING = ['get', 'list', 'watch'];

/** Reading `users/~` tells a token only whose it is. */
const readsOnlySelf = ({ verbs, resourceNames }: Rule) =>
  resourceNames?.length === 1 && resourceNames[0] === '~' && verbs.every((verb) => verb === 'get');

function restrict(rule: Rule, toChange: typeof ESCALATING): Rule[] {
  const { apiGroups = [], resources = [] } = rule;
  if ([rule.verbs, apiGroups, resources].some((values) => values.includes('*'))) return [];
  const among = (table: typeof ESCALATING) => new Set(apiGroups.flatMap((group) => table.get(group) ?? []));
  const [removed, readOnly] = [among(ESCALATING), among(toChange)];
  if (readsOnlySelf(rule)) removed.delete('users');

  const verbs = rule.verbs.filter((verb) => verb !== 'impersonate');
  const harmless = resources.filter((resource) => !removed.has(resource) && !readOnly.has(resource));
  const readable = resources.filter((resource) => readOnly.has(resource));
  return [
    { ...rule, verbs, resources: harmless },
    ...(readable.length > 0
      ? [{ ...rule, verbs: verbs.filter((verb) => READING.includes(verb)), resources: readable }]
      : []),
  ];
}

const restricted = new WeakMap<RuleSet, RuleSet>();
const restrictedInConfig = new WeakMap<RuleSet, RuleSet>();

/** A role as a scope without `!` grants it in a namespace. */
export function withoutEscalation(role: RuleSet, namespace: string | undefined): RuleSet {
  const isConfig = namespace === CONFIG_NAMESPACE;
  const known = isConfig ? restrictedInConfig : restricted;
  const toChange = isConfig ? ESCALATING_TO_CHANGE_IN_CONFIG : ESCALATING_TO_CHANGE;
  const safe = known.get(role) ?? new RuleSet(role.rules.flatMap((rule) => restrict(rule, toChange)));
  known.set(role, safe);
  return safe;
}
