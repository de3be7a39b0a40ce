import { readClientAnnotations, serviceAccountUserName } from '@postern/api';
import type { RedirectRule, Route, ServiceAccount } from '@postern/api';
import type { Client } from './client.js';

const ACCOUNT_SCOPES = ['user:info', 'user:check-access', 'user:list-projects', 'user:list-scoped-projects'];

/** `routeNamed` looks in the account's own project. */
export function accountClient(
  { metadata }: ServiceAccount,
  routeNamed: (name: string) => Route | undefined,
): Client {
  const { name, namespace = '', uid = '', annotations } = metadata;
  const { wantsChallenges, redirects, problems } = readClientAnnotations(annotations);
  const uris = redirects.flatMap((rule) => {
    if (!rule.route) return uriOf(rule, rule.parts);
    const route = routeNamed(rule.route);
    if (route) return addressesOf(route).map((address) => uriOf(rule, address));
    problems.push(`annotation ${rule.annotation} cannot be used: there is no Route "${rule.route}"`);
    return [];
  });
  return {
    id: serviceAccountUserName(namespace, name),
    uid,
    authentication: { by: 'account-token' },
    grantMethod: 'prompt',
    respondWithChallenges: wantsChallenges,
    redirectURIs: [...new Set(uris)].sort(),
    scopeRestrictions: [
      { literals: ACCOUNT_SCOPES },
      { clusterRole: { roleNames: ['*'], namespaces: [namespace], allowEscalation: true } },
    ],
    problems,
  };
}

function addressesOf({ spec, status }: Route): RedirectRule['parts'][] {
  const scheme = spec.tls ? 'https' : 'http';
  return status.ingress.flatMap(({ host }) =>
    host ? { scheme, host, port: '', path: spec.path ?? '' } : [],
  );
}

/** Each part that the rule gives replaces the base's. */
function uriOf({ parts }: RedirectRule, base: RedirectRule['parts']): string {
  const path = (parts.path || base.path).replace(/^(?=[^/])/, '/');
  return `${parts.scheme || base.scheme}://${parts.host || base.host}${parts.port && `:${parts.port}`}${path}`;
}
