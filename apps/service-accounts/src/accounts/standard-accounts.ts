import { Namespace, ServiceAccount } from '@postern/api';
import type { ObjectReader } from '@postern/event-store';

const IN_EVERY_PROJECT = ['builder', 'default', 'deployer'];
const INFRASTRUCTURE = ['build-controller', 'deployment-controller', 'replication-controller'];

/** The accounts that a project always has: a deleted one comes back, with a new UID. */
export const standardAccountsOf = (project: string): readonly string[] =>
  project === 'openshift-infra' ? [...IN_EVERY_PROJECT, ...INFRASTRUCTURE] : IN_EVERY_PROJECT;

export function isActive(reader: ObjectReader, project: string): boolean {
  const namespace = reader.get(Namespace, project);
  return namespace !== undefined && !namespace.metadata.deletionTimestamp;
}

export const newAccount = (namespace: string, name: string): ServiceAccount => ({
  apiVersion: 'v1',
  kind: ServiceAccount.kind,
  metadata: { name, namespace },
  secrets: [],
  imagePullSecrets: [],
});
