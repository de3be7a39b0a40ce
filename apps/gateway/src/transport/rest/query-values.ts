import { badRequest, invalid, type FieldError } from '@postern/api';

/** An empty value is the same as none. */
export function integerOf(query: URLSearchParams, name: string): number | undefined {
  const text = query.get(name);
  if (!text) return undefined;
  if (!/^[-+]?\d{1,19}$/.test(text)) throw badRequest(`${name} must be a whole number`);
  return Number(text);
}

export function resourceVersionOf(query: URLSearchParams): number | undefined {
  const text = query.get('resourceVersion');
  if (!text) return undefined;
  if (!/^\d{1,20}$/.test(text)) throw badRequest('resourceVersion must be a whole number, and not negative');
  return Number(text);
}

export function rejectListOptions(errors: FieldError[]): void {
  if (errors.length > 0) throw invalid({ group: 'meta.k8s.io', kind: 'ListOptions' }, '', errors);
}
