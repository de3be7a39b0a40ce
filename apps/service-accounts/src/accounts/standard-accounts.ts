import {
  Namespace,
  ServiceAccount,
  PROJECT_ACCOUNTS,
  SYSTEM_PROJECTS,
  INFRA_ACCOUNTS,
  typeMetaOf,
} from '@postern/api';
import type { ObjectReader } from '@postern/event-store';

const IN_EVERY_PROJECT = Object.values(PROJECT_ACCOUNTS);

/** The accounts that a project always has: a deleted one comes back, with a new UID. */
export const standardAccountsOf = (project: string): readonly string[] =>
  project === SYSTEM_PROJECTS.infra ? [...IN_EVERY_PROJECT, ...INFRA_ACCOUNTS] : IN_EVERY_PROJECT;

export function isActive(reader: ObjectReader, project: string): boolean {
  const namespace = reader.get(Namespace, project);
  return namespace !== undefined && !namespace.metadata.deletionTimestamp;
}

export const newAccount = (namespace: string, name: string): ServiceAccount => ({
  ...typeMetaOf(ServiceAccount),
  metadata: { name, namespace },
  secrets: [],
  imagePullSecrets: [],
});
