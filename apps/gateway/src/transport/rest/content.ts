import type { IncomingHttpHeaders } from 'node:http';
import { duplicatesError, notSupported, patchTypeOf, requireObjectType, type Verb } from '@postern/api';
import type { Content } from '../../request/api-request.js';
import { parsedBody } from '../../request/body-limits.js';
import { deleteOptionsOf } from './delete-options.js';
import { invalidOptions, managerOptionsOf } from './manager-options.js';

const FIELD_VALIDATIONS = ['Strict', 'Warn', 'Ignore'] as const;

/** A write's body and options. */
export function contentOf(
  verb: Verb,
  query: URLSearchParams,
  headers: IncomingHttpHeaders,
  decoded: () => unknown,
  duplicateFields: string[] = [],
): Content {
  const patchType = verb === 'patch' ? patchTypeOf(headers['content-type']) : undefined;
  const body = decoded();
  if (verb === 'delete' || verb === 'deletecollection')
    return deleteOptionsOf(verb, parsedBody(body) ?? {}, query);
  if (!patchType) requireObjectType(headers['content-type']);
  const { dryRun, fieldValidation } = writeOptionsOf(verb, query);
  if (fieldValidation === 'Strict' && duplicateFields.length > 0)
    throw duplicatesError(duplicateFields, { inPatch: !!patchType && patchType !== 'apply' });
  return {
    body,
    duplicateFields: duplicateFields.length > 0 && fieldValidation !== 'Ignore' ? duplicateFields : undefined,
    patchType,
    ...managerOptionsOf(verb, patchType, query, headers['user-agent']),
    dryRun,
    fieldValidation,
  };
}

function writeOptionsOf(verb: Verb, query: URLSearchParams): Pick<Content, 'dryRun' | 'fieldValidation'> {
  const dryRun = query.getAll('dryRun');
  // A misspelt dry run must not become a real one.
  if (dryRun.some((value) => value !== 'All'))
    throw invalidOptions(verb, [notSupported('dryRun', dryRun, ['All'])]);
  const requested = query.get('fieldValidation');
  const fieldValidation = FIELD_VALIDATIONS.find((value) => value === requested);
  if (requested && !fieldValidation)
    throw invalidOptions(verb, [notSupported('fieldValidation', requested, FIELD_VALIDATIONS)]);
  return { dryRun: dryRun.length > 0, fieldValidation };
}
