import { checkManager, errorIf, forbiddenField, invalid, managerOfUserAgent, required } from '@postern/api';
import type { FieldError, Verb } from '@postern/api';
import type { Content } from '../../request/api-request.js';
import { flagOf } from './url.js';

const OPTION_KINDS: Partial<Record<Verb, string>> = { create: 'CreateOptions', update: 'UpdateOptions' };

export const invalidOptions = (verb: Verb, errors: FieldError[]) =>
  invalid({ group: 'meta.k8s.io', kind: OPTION_KINDS[verb] ?? 'PatchOptions' }, '', errors);

/** The options that say whose the written fields are. */
export function managerOptionsOf(
  verb: Verb,
  patchType: Content['patchType'],
  query: URLSearchParams,
  userAgent = '',
): Pick<Content, 'fieldManager' | 'force'> {
  const named = query.get('fieldManager') ?? '';
  const force = verb === 'patch' && query.has('force') ? flagOf(query, 'force') : undefined;
  const errors = [
    ...errorIf(patchType === 'apply' && !named, required('fieldManager', 'is required for apply patch')),
    ...errorIf(
      patchType !== 'apply' && force !== undefined,
      forbiddenField('force', 'may not be specified for non-apply patch'),
    ),
    ...checkManager('fieldManager', named),
  ];
  if (errors.length > 0) throw invalidOptions(verb, errors);
  return {
    fieldManager: named || managerOfUserAgent(userAgent),
    force,
  };
}
