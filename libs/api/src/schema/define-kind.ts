import { z } from 'zod';
import { ALL_VERBS, type Kind, type Verb } from '../kind.js';
import { LIMITS } from '../limits.js';
import type { ApiObject } from '../object.js';
import {
  anything,
  count,
  flag,
  optionalList,
  optionalText,
  optionalTexts,
  struct,
  text,
  textMap,
  textOr,
  time,
} from './fields.js';

const ownerReference = z.object({
  apiVersion: text('The API version of the owner.'),
  kind: text('The kind of the owner.'),
  name: text('The name of the owner.'),
  uid: text('The UID of the owner.'),
  controller: flag('Whether the owner manages this object.'),
  blockOwnerDeletion: flag('Stored, without effect.'),
});

const metadata = struct('What every object carries.', {
  name: textOr('', 'Unique among the objects of this kind in the namespace. It cannot change.'),
  generateName: optionalText('A prefix from which the server makes a name, if none is given.'),
  namespace: optionalText('The project that holds the object.'),
  uid: optionalText('Set by the server. It tells apart objects that had the same name.'),
  resourceVersion: optionalText(
    "The position of the object's last event. An update that names an older one is refused.",
  ),
  generation: count('Set by the server.'),
  creationTimestamp: time('When the object was created. Set by the server.'),
  deletionTimestamp: time('When its deletion began. Set by the server.'),
  labels: textMap('Short values that selectors can match.'),
  annotations: textMap('Free text for people and tools.'),
  ownerReferences: optionalList(ownerReference, 'The objects that this one belongs to.'),
  finalizers: optionalTexts('Names of clean-up steps.'),
  // The parser drops it. `ownershipAfterUpdate` reads it from the body.
  managedFields: anything(
    'Which client has set which fields. Server-side apply uses it. Kept by the server.',
  ),
  // Exports from a cluster carry these.
  deletionGracePeriodSeconds: count('Accepted and dropped.'),
  selfLink: optionalText('Accepted and dropped.'),
});

type ObjectWith<Fields extends z.ZodRawShape> = ApiObject & z.output<z.ZodObject<Fields>>;

interface Declaration<Fields extends z.ZodRawShape> extends Omit<
  Kind<ObjectWith<NoInfer<Fields>>>,
  'schema' | 'verbs' | 'plural'
> {
  /** The resource name in URLs. Defaults to the regular plural of `kind` in lower case, such as `rolebindings`. */
  plural?: string;
  /** Defaults to all verbs. */
  verbs?: readonly Verb[];
  /** The fields beside apiVersion, kind and metadata. */
  fields: Fields;
  /** Fills in the fields that are derived from others. It must be idempotent. */
  complete?: (object: ObjectWith<NoInfer<Fields>>) => ObjectWith<NoInfer<Fields>>;
}

export function defineKind<Fields extends z.ZodRawShape>(
  declaration: Declaration<Fields>,
): Kind<ObjectWith<Fields>> {
  const { fields, complete, plural = pluralOf(declaration.kind), verbs = ALL_VERBS, ...rest } = declaration;
  const shape: z.ZodType = z.object({
    apiVersion: textOr('', 'The group and version of this schema.'),
    kind: textOr('', 'The kind of the object.'),
    metadata: metadata
      .transform(({ deletionGracePeriodSeconds, managedFields, selfLink, ...kept }) => {
        if (!rest.namespaced) delete kept.namespace;
        return kept;
      })
      .prefault({}),
    ...fields,
  });
  // TypeScript cannot follow a generic shape through a spread.
  const schema = shape as z.ZodType<ObjectWith<Fields>>;
  return { ...rest, plural, verbs, schema: complete ? schema.transform(complete) : schema };
}

function pluralOf(kind: string): string {
  const name = kind.toLowerCase();
  if (name.endsWith('ss')) return `${name}es`;
  return name.endsWith('s') ? name : `${name.replace(/(?<![aeiou])y$/, 'ie')}s`;
}

/** The standard event types of a kind, and one more for each verb in `others`. */
export function eventsOf(noun: string, ...others: string[]) {
  return {
    created: `${noun}.created`,
    updated: `${noun}.updated`,
    deleted: `${noun}.deleted`,
    others: others.map((verb) => `${noun}.${verb}`),
  };
}

/** What all reviews share: they can only be posted, and nothing is stored. */
export const REVIEW = {
  version: 'v1',
  verbs: ['create'],
  storage: { type: 'computed' },
  nameRule: 'nameless',
  maxValues: LIMITS.reviewValues,
} as const;

export const CORE_API = { group: '', version: 'v1' } as const;
export const POSTERN_API = { group: 'postern.io', version: 'v1', namespaced: false } as const;
