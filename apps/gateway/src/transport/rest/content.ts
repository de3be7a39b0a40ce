import { badRequest, isJsonObject, patchTypeOf, type Verb } from '@postern/api';
import type { Content } from '../../request/api-request.js';
import { parsedBody } from '../../request/body-limits.js';

const FIELD_VALIDATIONS = ['Strict', 'Warn', 'Ignore'] as const;

/** A write's body and options. */
export function contentOf(
  verb: Verb,
  query: URLSearchParams,
  contentType: string | undefined,
  decoded: () => unknown,
): Content {
  const patchType = verb === 'patch' ? patchTypeOf(contentType) : undefined;
  const body = decoded();
  if (verb === 'delete' || verb === 'deletecollection') return deleteOptionsOf(parsedBody(body) ?? {}, query);
  return {
    body,
    patchType,
    dryRun: isDryRun(query.getAll('dryRun')),
    fieldValidation: fieldValidationOf(query),
  };
}

function deleteOptionsOf(options: unknown, query: URLSearchParams): Content {
  if (!isJsonObject(options)) throw badRequest('the body of a delete must be DeleteOptions');
  return {
    dryRun: isDryRun([...query.getAll('dryRun'), ...[options.dryRun ?? []].flat()]),
    preconditions: preconditionsOf(options.preconditions ?? {}),
  };
}

function preconditionsOf(preconditions: unknown): Content['preconditions'] {
  if (!isJsonObject(preconditions)) throw badRequest('preconditions must be an object');
  const text = (field: string) => {
    const value = preconditions[field] ?? undefined;
    if (value === undefined || typeof value === 'string') return value;
    throw badRequest(`preconditions.${field} must be a string`);
  };
  return { uid: text('uid'), resourceVersion: text('resourceVersion') };
}

/** A misspelt dry run must not become a real one. */
function isDryRun(values: readonly unknown[]): boolean {
  if (values.some((value) => value !== 'All')) throw badRequest('dryRun must be "All"');
  return values.length > 0;
}

function fieldValidationOf(query: URLSearchParams): Content['fieldValidation'] {
  const requested = query.get('fieldValidation');
  if (!requested) return undefined;
  const known = FIELD_VALIDATIONS.find((value) => value === requested);
  if (!known) throw badRequest(`fieldValidation must be one of ${FIELD_VALIDATIONS.join(', ')}`);
  return known;
}
