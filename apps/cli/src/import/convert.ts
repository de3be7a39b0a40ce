import { ANNOTATIONS, type ApiObject, badRequest, Identity, isJsonObject, type Kind } from '@postern/api';
import { Namespace, parseObject, Project, ProjectRequest, storedKindOf, typeMetaOf } from '@postern/api';
import { isBinding } from './objects.js';

type Body = Record<string, unknown>;

/** Stands for the UID of a User until Postern has given it one, or if a file leaves it out. */
export const UNKNOWN_UID = 'unknown';

const SERVER_FIELDS = ['resourceVersion', 'generation', 'creationTimestamp', 'selfLink', 'managedFields'];
/** The owners are objects of the source, and so are the controllers that would remove a finalizer. */
const SOURCE_FIELDS = ['ownerReferences', 'finalizers'];

export const storedKindFor = (kind: Kind) => (kind === ProjectRequest ? Namespace : storedKindOf(kind));

export const without = <T>(record: Record<string, T>, isDropped: (key: string) => boolean) =>
  Object.fromEntries(Object.entries(record).filter(([key]) => !isDropped(key)));

/** A misspelt field is refused, because a rule without its `resourceNames` would grant more. */
const parse = <T extends ApiObject>(kind: Kind<T>, body: unknown) =>
  parseObject(kind, body, { fieldValidation: 'Strict' }).object;

/** Turns any form of an object into a valid object of the stored kind, or throws a StatusError. */
export function convert(kind: Kind, { status, ...body }: Body, project: string | undefined): ApiObject {
  if (!isJsonObject(body.metadata)) throw badRequest('it needs a metadata.name');
  const { name, namespace } = body.metadata;
  if (typeof name !== 'string' || !name) throw badRequest('it needs a metadata.name that is text');
  if (typeof (namespace ?? '') !== 'string') throw badRequest('its metadata.namespace must be text');
  const metadata = without(body.metadata, (key) => [...SERVER_FIELDS, ...SOURCE_FIELDS].includes(key));
  const sent = { ...body, ...typeMetaOf(kind), metadata: { ...metadata, namespace: project } };

  if (kind === Project) return parse(Namespace, { ...sent, ...typeMetaOf(Namespace) });
  if (kind === ProjectRequest) return requestedNamespace(parse(ProjectRequest, sent));
  const object = parse(kind, kind === Identity ? withUserUid(sent) : sent);
  const { storage } = kind;
  return explicit(storage.type === 'converted' ? parse(storage.stored, storage.toStored(object)) : object);
}

function requestedNamespace({ metadata: { name }, displayName, description }: ProjectRequest): Namespace {
  const annotations = {
    ...(displayName && { [ANNOTATIONS.displayName]: displayName }),
    ...(description && { [ANNOTATIONS.description]: description }),
  };
  return parse(Namespace, { metadata: { name, annotations } });
}

function withUserUid(identity: Body): Body {
  const { user } = identity;
  return isJsonObject(user) && user.name && !user.uid
    ? { ...identity, user: { ...user, uid: UNKNOWN_UID } }
    : identity;
}

/** Spells the same thing one way, so that it can be compared. */
function explicit(object: ApiObject): ApiObject {
  if (!isBinding(object)) return object;
  const subjects = object.subjects.map((subject) =>
    subject.kind === 'ServiceAccount' ? { namespace: object.metadata.namespace, ...subject } : subject,
  );
  return { ...object, subjects } as ApiObject;
}
