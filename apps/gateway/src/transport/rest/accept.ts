import { badRequest, StatusError } from '@postern/api';
import type { ApiRequest } from '../../request/api-request.js';

const JSON_RANGES = ['application/json', 'application/*', '*/*'];
const INCLUDABLE = ['None', 'Metadata', 'Object'] as const;

/** The Table that a read asks for, if it prefers one. Every response is JSON. */
export function requestedTable(accept: string | undefined, query: URLSearchParams): ApiRequest['table'] {
  if (!accept) return undefined;
  for (const range of accept.split(',')) {
    const [type = '', ...parameters] = range.split(';').map((part) => part.trim());
    if (!JSON_RANGES.includes(type.toLowerCase())) continue;
    if (!parameters.some((parameter) => parameter.startsWith('as='))) return undefined;
    const version = (['v1', 'v1beta1'] as const).find((known) => parameters.includes(`v=${known}`));
    if (version && parameters.includes('as=Table')) return { version, includeObject: includeObjectOf(query) };
  }
  throw new StatusError('NotAcceptable', 'responses are available as application/json, plain or as a Table');
}

function includeObjectOf(query: URLSearchParams) {
  const requested = query.get('includeObject') ?? 'Metadata';
  const known = INCLUDABLE.find((value) => value === requested);
  if (!known) throw badRequest(`includeObject must be one of ${INCLUDABLE.join(', ')}`);
  return known;
}
