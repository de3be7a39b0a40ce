import { badRequest, isJsonObject } from '@postern/api';
import type { Content } from '../../request/api-request.js';
import { isDryRun } from './dry-run.js';

export function deleteOptionsOf(options: unknown, query: URLSearchParams): Content {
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
