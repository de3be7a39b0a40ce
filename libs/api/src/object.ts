export interface OwnerReference {
  apiVersion: string;
  kind: string;
  name: string;
  uid: string;
  controller?: boolean;
  blockOwnerDeletion?: boolean;
}

/** The fields that one client has set, by applying or by any other write. */
export interface ManagedFieldsEntry {
  manager: string;
  operation: 'Apply' | 'Update';
  apiVersion: string;
  time?: string;
  fieldsType: 'FieldsV1';
  fieldsV1: Record<string, unknown>;
  subresource?: string;
}

export interface ObjectMeta {
  /** Empty only on kinds that have no name, such as reviews. */
  name: string;
  generateName?: string;
  namespace?: string;
  uid?: string;
  /** The position of the object's last event. */
  resourceVersion?: string;
  generation?: number;
  creationTimestamp?: string;
  deletionTimestamp?: string;
  labels?: Record<string, string>;
  annotations?: Record<string, string>;
  ownerReferences?: OwnerReference[];
  finalizers?: string[];
  managedFields?: ManagedFieldsEntry[];
}

/** What a stored object carries in place of its secret fields. Clients never see it. */
export interface SealedReference {
  /** Names the encrypted row in the owner's schema, and changes whenever a secret field does. */
  id: string;
  /** The size of the secret fields, rounded up to whole KiB. Unset in the first format's events. */
  bytes?: number;
  /** The keys of a Secret's `data`. */
  keys?: string[];
  /** The digest of a token Secret's `data.token`. */
  tokenDigest?: string;
}

export interface ApiObject {
  apiVersion: string;
  kind: string;
  metadata: ObjectMeta;
  sealed?: SealedReference;
}

export function annotated<T extends ApiObject>(object: T, annotations: Record<string, string>): T {
  const { metadata } = object;
  return { ...object, metadata: { ...metadata, annotations: { ...metadata.annotations, ...annotations } } };
}

/** Kubernetes' form of RFC 3339: whole seconds, in UTC. */
export function timestamp(epochMs: number): string {
  return new Date(epochMs).toISOString().replace(/\.\d+Z$/, 'Z');
}
