import { badRequest } from '@postern/api';

/** A misspelt dry run must not become a real one. */
export function isDryRun(values: readonly unknown[]): boolean {
  if (values.some((value) => value !== 'All')) throw badRequest('dryRun must be "All"');
  return values.length > 0;
}
