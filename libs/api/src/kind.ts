import type { z } from 'zod';
import type { ApiObject, SealedReference } from './object.js';
import { withMaskedControls, type TextFormats } from './schema/text-formats.js';
import type { FieldError } from './status.js';
import type { NameRule } from './validation/name-rules.js';

export const OWNERS = ['policy', 'identity', 'oauth-server', 'service-accounts'] as const;
export type Owner = (typeof OWNERS)[number];

export type Verb = 'create' | 'get' | 'list' | 'watch' | 'update' | 'patch' | 'delete' | 'deletecollection';

export const ALL_VERBS: readonly Verb[] = [
  'create',
  'delete',
  'deletecollection',
  'get',
  'list',
  'patch',
  'update',
  'watch',
];

export interface Column<T> {
  name: string;
  type?: 'string' | 'integer' | 'date';
  /** Shown only with `-o wide`. */
  wide?: boolean;
  cell(object: T, now: number): string | number;
}

/** The CloudEvents types of a stored kind. */
export interface EventTypes {
  created: string;
  updated: string;
  deleted: string;
  /** More exact names that the owner gives to some changes, such as `identity.mapped`. */
  others?: readonly string[];
}

/** Kept in the log. */
interface Logged<T> {
  type: 'log';
  events: EventTypes;
  /** Paths of the fields that never enter an event, such as `['data']`. */
  sealedFields?: readonly (readonly string[])[];
  /** What others may know of those fields. */
  describeSealed?(object: T): Omit<SealedReference, 'id'>;
  /** Takes out the secret fields that never leave the owner, as a private key. */
  conceal?(object: T): T;
}

/** Another face of a stored kind, as a Project is of a Namespace. */
interface Converted<T> {
  type: 'converted';
  stored: Kind;
  fromStored(stored: ApiObject): T;
  /** `previous` is the stored object that an update replaces. */
  toStored(object: T, previous?: ApiObject): ApiObject;
}

/** Answered by code of its own, as a review or a ProjectRequest is. */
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
  /** Unique among the kinds kept in the log, where it names the stream. */
  kind: string;
  plural: string;
  shortNames?: readonly string[];
  /** Names that stand for several kinds, as in `oc get all`. */
  categories?: readonly string[];
  /** Set when the kind is posted to a subresource of another, as a TokenRequest is. */
  subresourceOf?: { parent: Kind; name: string };
  namespaced: boolean;
  verbs: readonly Verb[];
  owner: Owner | 'gateway';
  storage: Logged<T> | Converted<T> | Computed | Absent;
  description: string;
  /** The shape, with its defaults. */
  schema: z.ZodType<T>;
  /** Rules beyond the shape. `previous` is the object that an update replaces. */
  validate?(object: T, previous?: T): FieldError[];
  /** The texts that are not one line. Annotations may have several. */
  textFormats?: Readonly<Record<string, TextFormats>>;
  /** How many values a body may hold, if that is fewer than usual. */
  maxValues?: number;
  /** What is accepted, but probably not meant. */
  warnings?(object: T): string[];
  /** What a name must look like: a DNS subdomain unless set. Reviews have no name. */
  nameRule?: NameRule | 'nameless';
  /** The table's columns after Name. */
  columns?: readonly Column<T>[];
  /** Lists that a strategic patch merges, by dotted path, with the field that identifies an element. */
  mergeKeys?: Readonly<Record<string, string>>;
  /** Dotted paths that a field selector may name, beside the name and the namespace. */
  selectableFields?: readonly string[];
  /** Whether a PUT may create the object. */
  createOnUpdate?: boolean;
}

export function apiVersionOf({ group, version }: Pick<Kind, 'group' | 'version'>): string {
  return group ? `${group}/${version}` : version;
}

/** Tells apart all served kinds, such as the two called RoleBinding. */
export function kindId(kind: Kind): string {
  return `${apiVersionOf(kind)}/${kind.kind}`;
}

/** The kind whose events hold this kind's objects. */
export function storedKindOf(kind: Kind): Kind {
  return kind.storage.type === 'converted' ? kind.storage.stored : kind;
}

/** A stored object as `kind` shows it. */
export function servedAs(kind: Kind, stored: ApiObject): ApiObject {
  const object = withMaskedControls(storedKindOf(kind), stored);
  return kind.storage.type === 'converted' ? kind.storage.fromStored(object) : object;
}

/** A revealed object as it may leave its owner. */
export function concealed({ storage }: Kind, revealed: ApiObject): ApiObject {
  return (storage.type === 'log' ? storage.conceal?.(revealed) : undefined) ?? revealed;
}

/** The type of a kind's objects. */
export type ObjectOf<K> = K extends Kind<infer T> ? T : never;
