import type { IncomingHttpHeaders } from 'node:http';
import { badRequest, patchTypeOf, type Verb } from '@postern/api';
import type { Content } from '../../request/api-request.js';
import { parsedBody } from '../../request/body-limits.js';
import { deleteOptionsOf } from './delete-options.js';
import { isDryRun } from './dry-run.js';
import { managerOptionsOf } from './manager-options.js';

const FIELD_VALIDATIONS = ['Strict', 'Warn', 'Ignore'] as const;

/** A write's body and options. */
export function contentOf(
  verb: Verb,
  query: URLSearchParams,
  headers: IncomingHttpHeaders,
  decoded: () => unknown,
  duplicateFields?: string[],
): Content {
  const patchType = verb === 'patch' ? patchTypeOf(headers['content-type']) : undefined;
  const body = decoded();
  if (verb === 'delete' || verb === 'deletecollection')
    return deleteOptionsOf(verb, parsedBody(body) ?? {}, query);
  return {
    body,
    duplicateFields: duplicateFields?.length ? duplicateFields : undefined,
    patchType,
    ...managerOptionsOf(verb, patchType, query, headers['user-agent']),
    dryRun: isDryRun(query.getAll('dryRun')),
    fieldValidation: fieldValidationOf(query),
  };
}

function fieldValidationOf(query: URLSearchParams): Content['fieldValidation'] {
  const requested = query.get('fieldValidation');
  if (!requested) return undefined;
  const known = FIELD_VALIDATIONS.find((value) => value === requested);
  if (!known) throw badRequest(`fieldValidation must be one of ${FIELD_VALIDATIONS.join(', ')}`);
  return known;
}
