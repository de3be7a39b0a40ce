import { parseScope } from './scope.js';

/** An entry of an OAuthClient's `scopeRestrictions`. */
interface ScopeRestriction {
  literals?: readonly string[];
  clusterRole?: {
    roleNames?: readonly string[];
    namespaces?: readonly string[];
    allowEscalation?: boolean;
  };
}

const matches = (entries: readonly string[] = [], value: string) =>
  entries.includes('*') || entries.includes(value);

function permits({ literals, clusterRole }: ScopeRestriction, text: string): boolean {
  if (literals?.includes(text)) return true;
  const scope = parseScope(text);
  if (!clusterRole || scope?.type !== 'role') return false;
  return (
    matches(clusterRole.roleNames, scope.role) &&
    matches(clusterRole.namespaces, scope.namespace) &&
    (!scope.escalating || clusterRole.allowEscalation === true)
  );
}

/** The scopes that a client may not request. A client without restrictions may request any. */
export function forbiddenScopes(
  restrictions: readonly ScopeRestriction[] | undefined,
  scopes: readonly string[],
): string[] {
  if (!restrictions?.length) return [];
  return scopes.filter((scope) => !restrictions.some((restriction) => permits(restriction, scope)));
}
