import type { z } from 'zod';
import type { JsonObject } from './json.js';
import type { ApiObject, SealedReference } from './object.js';
import { withMaskedControls, type TextFormats } from './schema/text-formats.js';
import type { FieldError } from './status.js';
import type { NameRule } from './validation/name-rules.js';

/** The owners that every deployment runs. The `clusters` service is optional. */
export const OWNERS = ['policy', 'identity', 'oauth-server', 'service-accounts'] as const;
export type Owner = (typeof OWNERS)[number] | 'clusters';

export const ALL_VERBS = [
  'create',
  'delete',
  'deletecollection',
  'get',
  'list',
  'patch',
  'update',
  'watch',
] as const;
export type Verb = (typeof ALL_VERBS)[number];

export interface Column<T> {
  name: string;
  type?: 'string' | 'integer' | 'date';
  /** Shown only with `-o wide`. */
  wide?: boolean;
  cell(object: T, now: number): string | number;
}

/** The CloudEvents types of a stored kind. */
interface EventTypes {
  created: string;
  updated: string;
  deleted: string;
  /** More specific types that the owner uses for some changes, such as `identity.mapped`. */
  others?: readonly string[];
}

/** Stored in the event log. */
interface Logged<T> {
  type: 'log';
  events: EventTypes;
  /** Paths of the fields that never enter an event, such as `['data']`. */
  sealedFields?: readonly (readonly string[])[];
  /** What other services may know about those fields. */
  describeSealed?(object: T): Omit<SealedReference, 'id'>;
  /** Removes the secret fields that never leave the owner, such as a private key. */
  redact?(object: T): T;
  /** Set if `redact` removes all of them. A read then works while the owner is down. */
  isWriteOnly?: boolean;
}

/** Another representation of a stored kind, as a Project is of a Namespace. */
interface Converted<T> {
  type: 'converted';
  stored: Kind;
  fromStored(stored: ApiObject): T;
  /** `previous` is the stored object that an update replaces. */
  toStored(object: T, previous?: ApiObject): ApiObject;
}

/** Not stored: a handler computes the response, as for a review or a ProjectRequest. */
interface Computed {
  type: 'computed';
}

/** Known by name only, as pods are: lists are empty and writes are refused. */
interface Absent {
  type: 'absent';
}

/** Everything that Postern knows of a kind. Discovery, OpenAPI, validation and routes derive from it. */
export interface Kind<T extends ApiObject = ApiObject> {
  group: string;
  version: string;
  /** Unique among the kinds in the log, where it names the stream. */
  kind: string;
  plural: string;
  shortNames?: readonly string[];
  /** Names that stand for several kinds, as in `oc get all`. */
  categories?: readonly string[];
  /** Set when the kind is posted to a subresource of another, as a TokenRequest is. */
  subresourceOf?: { parent: Kind; name: string };
  /** Whether the object can also be read at `<name>/status`. Only the server writes a status. */
  hasStatusSubresource?: boolean;
  namespaced: boolean;
  verbs: readonly Verb[];
  owner: Owner | 'gateway';
  storage: Logged<T> | Converted<T> | Computed | Absent;
  description: string;
  /** The shape, with its defaults. */
  schema: z.ZodType<T>;
  /** Rules beyond the shape. `previous` is the object that an update replaces. */
  validate?(object: T, previous?: T): FieldError[];
  /** The formats of the fields that are not single-line text. By default, only annotations may have several lines. */
  textFormats?: Readonly<Record<string, TextFormats>>;
  /** How many values a body may hold, if that is fewer than usual. */
  maxValues?: number;
  /** Warnings about input that is valid, but probably a mistake. */
  warnings?(object: T): string[];
  /** What a name must look like: a DNS subdomain unless set. Reviews have no name. */
  nameRule?: NameRule | 'nameless';
  /** The table's columns after Name. */
  columns?: readonly Column<T>[];
  /** Lists that a strategic patch merges, by dotted path, with the field that identifies an element. */
  mergeKeys?: Readonly<Record<string, string>>;
  /** Structs that a server-side apply replaces as a whole, by dotted path. So are all lists without a merge key. */
  atomicFields?: readonly string[];
  /** The object without what Postern fills in, which has no manager and so causes no conflict. */
  withoutServerFields?(object: T): T;
  /** Rewrites the fields of an applied configuration that stand for others. It has not been validated. */
  normalizeApplied?(configuration: JsonObject): JsonObject;
  /** Set if an update of this representation can change only the fields at these paths. */
  updatableFields?: readonly (readonly string[])[];
  /** Dotted paths that a field selector may name, beside the name and the namespace. */
  selectableFields?: readonly string[];
  /** For a computed kind that stands for a read or a write of another object: the right to that, which it needs too. */
  alsoNeeds?(name?: string): {
    verb: string;
    group: string;
    resource: string;
    namespace?: string;
    name?: string;
  };
  /** Whether a PUT may create the object. */
  createOnUpdate?: boolean;
}

export function apiVersionOf({ group, version }: Pick<Kind, 'group' | 'version'>): string {
  return group ? `${group}/${version}` : version;
}

/** The two fields with which every object of a kind begins. */
export const typeMetaOf = (kind: Kind) => ({ apiVersion: apiVersionOf(kind), kind: kind.kind });

/** Tells apart all served kinds, such as the two called RoleBinding. */
export function kindId(kind: Kind): string {
  return `${apiVersionOf(kind)}/${kind.kind}`;
}

/** The kind whose events hold this kind's objects. */
export function storedKindOf(kind: Kind): Kind {
  return kind.storage.type === 'converted' ? kind.storage.stored : kind;
}

/** The kind under whose URL this one is served. */
export const parentOrSelf = (kind: Kind): Kind => kind.subresourceOf?.parent ?? kind;

/** Converts a stored object to the representation of `kind`. */
export function servedAs(kind: Kind, stored: ApiObject): ApiObject {
  const object = withMaskedControls(storedKindOf(kind), stored);
  return kind.storage.type === 'converted' ? kind.storage.fromStored(object) : object;
}

/** Removes from a decrypted object the secret fields that may not leave its owner. */
export function redacted({ storage }: Kind, revealed: ApiObject): ApiObject {
  return (storage.type === 'log' ? storage.redact?.(revealed) : undefined) ?? revealed;
}

/** Removes the annotations that hold a copy of secret fields, such as the one that `kubectl apply` keeps. */
export function withoutSealedAnnotations({ storage }: Kind, object: ApiObject): ApiObject {
  const paths = (storage.type === 'log' && storage.sealedFields) || [];
  const sealed = paths.filter(([, field]) => field === 'annotations').map((path) => path.at(-1));
  if (sealed.length === 0) return object;
  const kept = Object.entries(object.metadata.annotations ?? {}).filter(([key]) => !sealed.includes(key));
  const annotations = kept.length > 0 ? Object.fromEntries(kept) : undefined;
  return { ...object, metadata: { ...object.metadata, annotations } };
}

/** The type of a kind's objects. */
export type ObjectOf<K> = K extends Kind<infer T> ? T : never;
