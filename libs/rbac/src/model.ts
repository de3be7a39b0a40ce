/** The shapes that this library reads. The API's objects are assignable to them. */

import type { UserInfo } from '@postern/api';

export interface Rule {
  verbs: readonly string[];
  apiGroups?: readonly string[];
  resources?: readonly string[];
  resourceNames?: readonly string[];
  nonResourceURLs?: readonly string[];
}

export interface Metadata {
  name: string;
  namespace?: string;
  /** A position in the log, as decimal text. */
  resourceVersion?: string;
  labels?: Readonly<Record<string, string>>;
  annotations?: Readonly<Record<string, string>>;
}

export interface LabelSelector {
  matchLabels?: Readonly<Record<string, string>>;
  matchExpressions?: readonly { key: string; operator: string; values?: readonly string[] }[];
}

/** A Role or a ClusterRole. */
export interface Role {
  kind: string;
  metadata: Metadata;
  rules?: readonly Rule[];
  aggregationRule?: { clusterRoleSelectors?: readonly LabelSelector[] };
}

export interface Subject {
  kind: string;
  name: string;
  namespace?: string;
}

export interface RoleRef {
  kind: string;
  name: string;
}

/** A RoleBinding or a ClusterRoleBinding. */
export interface Binding {
  kind: string;
  metadata: Metadata;
  roleRef: RoleRef;
  subjects?: readonly Subject[];
}

export type User = UserInfo;

export interface ResourceAttributes {
  verb: string;
  group?: string;
  /** May already hold the subresource, as in `imagestreams/layers`. */
  resource: string;
  subresource?: string;
  name?: string;
  namespace?: string;
}

interface PathAttributes {
  verb: string;
  path: string;
}

export type Attributes = ResourceAttributes | PathAttributes;

/** Stands in for a namespace where something is cluster-wide. */
export const CLUSTER = '';

export function namespaceOf(attributes: Attributes): string {
  return 'path' in attributes ? CLUSTER : (attributes.namespace ?? CLUSTER);
}

export function resourcePathOf({ resource, subresource }: ResourceAttributes): string {
  return subresource ? `${resource}/${subresource}` : resource;
}
