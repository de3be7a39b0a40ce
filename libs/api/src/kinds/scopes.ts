import { LIMITS } from '../limits.js';
import type { FieldError } from '../status.js';
import { checkEach, errorIf, tooLong, tooMany } from '../validation/field-errors.js';

/** Limits the number and length of the scopes in a review. libs/rbac interprets them. */
export function checkScopes(field: string, scopes: readonly string[] = []): FieldError[] {
  if (new Set(scopes).size > LIMITS.scopes) return [tooMany(field, LIMITS.scopes, 'different scopes')];
  return checkEach(field, scopes, (at, scope) =>
    errorIf(scope.length > LIMITS.scopeLength, tooLong(at, LIMITS.scopeLength, 'characters')),
  );
}
