import type { ApiObject } from '../object.js';
import { LAST_APPLIED } from './last-applied.js';
import { entriesOf, managersOf, type Manager } from './managers.js';

/**
 * What kubectl does after a server-side apply to an object that was last applied on the client: it gives the fields of
 * that manager to its own, and then applies again. Returns nothing if there is no such manager.
 */
export function withClientSideFields(object: ApiObject, applier: string): ApiObject | undefined {
  const managers = managersOf(object.metadata.managedFields);
  const isClientSide = ({ operation, paths }: Manager) => operation === 'Update' && paths.has(LAST_APPLIED);
  const clientSide = managers.find(isClientSide);
  if (!clientSide) return undefined;
  const own = managers.find(({ manager, operation }) => operation === 'Apply' && manager === applier);
  const paths = new Set([...clientSide.paths, ...(own?.paths ?? [])]);
  const others = managers.filter((manager) => manager !== own && manager !== clientSide);
  const managedFields = entriesOf([
    ...others,
    { ...clientSide, manager: applier, operation: 'Apply', paths },
  ]);
  return { ...object, metadata: { ...object.metadata, managedFields } };
}
