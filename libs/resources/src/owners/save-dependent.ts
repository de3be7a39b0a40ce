import { forbidden, Namespace, quote, StatusError, storedKindOf, timestamp } from '@postern/api';
import type { ApiObject, Kind, ObjectMeta, OwnerReference } from '@postern/api';
import type { OwnerLink, RequestContext } from '@postern/contracts';
import { ownerLinksOf, type UnitOfWork } from '@postern/event-store';
import { NEVER } from '@postern/rbac';
import type { Hooks, Write } from '../handlers.js';
import { checkOwnerChanges, identityOf, MAX_OWNERS } from './owner-changes.js';
import { hasExpired, linkOf, ownerOf } from './owner-of.js';
import { removeDependent } from './remove-dependent.js';

/** They hold the groups and scopes of whoever set them, and no quota counts them. */
const MAX_LINK_BYTES = 64 * 1024;
/** Clients limit the size of a response's headers. */
const MAX_WARNINGS = 8;

type Outcome = OwnerLink | { problem: string };

/** Stores an object with its kind's own hook, and decides which of its owner references take effect. */
export function saveWithOwners(
  kind: Kind,
  hooks: Hooks<ApiObject>,
  sent: Write<ApiObject>,
  uow: UnitOfWork,
): void {
  const storedKind = storedKindOf(kind);
  const write = { ...sent, object: withoutRepeatedReferences(sent) };
  const { object, previous, context, warn } = write;
  const { metadata } = object;
  const { name, namespace, ownerReferences: references = [] } = metadata;
  const stored = uow.get(storedKind, name, namespace);
  const links = stored ? ownerLinksOf(stored) : [];
  const { added, hasRemovals, narrows, needsDeleteRight } = checkOwnerChanges(storedKind, object, stored);
  const finalizers = new Set(previous?.metadata.finalizers);
  if (metadata.finalizers?.some((finalizer) => !finalizers.has(finalizer)))
    warn('metadata.finalizers is stored, but Postern never delays a deletion for a finalizer');

  if (hooks.save) hooks.save(write, uow);
  else uow.put(storedKind, object);

  const outcomes = references.slice(0, MAX_OWNERS).map((reference) => {
    const outcome = added.has(reference)
      ? newLink(storedKind, reference, metadata, context, uow)
      : keptLink(storedKind, reference, metadata, links, uow.now);
    const restsOnWriter = narrows || added.has(reference);
    return { reference, outcome: restsOnWriter ? withinRight(outcome, context) : outcome };
  });
  const effective = outcomes.flatMap(({ outcome }) => ('problem' in outcome ? [] : outcome));
  if (needsDeleteRight) requireDeletable(kind, hooks, write, uow);
  if (added.size > 0 || hasRemovals) uow.setOwnerLinks(storedKind, metadata, requireSmall(effective));

  const warnings = outcomes.flatMap(({ reference, outcome }) => warningOf(reference, outcome) ?? []);
  for (const warning of warnings.slice(0, MAX_WARNINGS)) warn(warning);
  if (warnings.length > MAX_WARNINGS) warn('there are similar warnings about further owner references');
}

function withoutRepeatedReferences({ object, warn }: Write<ApiObject>): ApiObject {
  const { ownerReferences: all = [] } = object.metadata;
  const keyOf = (each: OwnerReference) => `${identityOf(each)} ${each.controller} ${each.blockOwnerDeletion}`;
  const ownerReferences = [...new Map(all.map((reference) => [keyOf(reference), reference])).values()];
  if (ownerReferences.length === all.length) return object;
  warn('metadata.ownerReferences contains duplicate entries, which were dropped');
  return { ...object, metadata: { ...object.metadata, ownerReferences } };
}

function storableOwner(kind: Kind, reference: OwnerReference, dependent: ObjectMeta) {
  return kind === Namespace
    ? { problem: 'a project is never deleted with an owner' }
    : ownerOf(reference, dependent);
}

function newLink(
  kind: Kind,
  reference: OwnerReference,
  dependent: ObjectMeta,
  { user }: RequestContext,
  uow: UnitOfWork,
): Outcome {
  const owner = storableOwner(kind, reference, dependent);
  if ('problem' in owner) return owner;
  const { name, uid } = reference;
  // One message for both, or it would tell anyone which names exist.
  if (uow.liveUid(owner.kind, name, owner.namespace) !== uid)
    return { problem: 'there is no such object with that UID' };
  return { subject: owner.subject, uid, since: uow.position, setBy: user };
}

/** A link lasts no longer than the writer's right to delete the object. */
function withinRight(outcome: Outcome, { authorization }: RequestContext): Outcome {
  if ('problem' in outcome) return outcome;
  const right = authorization?.deletion;
  if (!right || 'denial' in right)
    return { problem: 'an older gateway could not check your right to set it' };
  if (right.expiresAt === NEVER || hasExpired(outcome, right.expiresAt)) return outcome;
  return { ...outcome, expiresAt: timestamp(right.expiresAt) };
}

function keptLink(
  kind: Kind,
  reference: OwnerReference,
  dependent: ObjectMeta,
  links: readonly OwnerLink[],
  now: number,
): Outcome {
  const link = linkOf(reference, dependent, links);
  if (link && !hasExpired(link, now)) return link;
  const owner = storableOwner(kind, reference, dependent);
  if ('problem' in owner) return owner;
  const why = link ? 'the right of whoever set it has expired' : 'it was stored without one';
  return { problem: `${why}; if the owner exists, remove the reference and then add it again` };
}

/** Whoever can delete the owner could then delete this object, so only someone who can delete it may allow that. */
function requireDeletable(
  kind: Kind,
  hooks: Hooks<ApiObject>,
  write: Write<ApiObject>,
  uow: UnitOfWork,
): void {
  const storedKind = storedKindOf(kind);
  const { context } = write;
  const { name, namespace } = write.object.metadata;
  const { authorization } = context;
  if (!authorization?.deletion) return;
  const { at, deletion } = authorization;
  const preface = 'cannot change the owner references of an object that you cannot delete';
  if ('denial' in deletion) throw forbidden(kind, name, `${preface}: ${deletion.denial}`);
  uow.relyOnGateway({ at, streams: new Set(deletion.streams), sets: [] });
  const object = uow.get(storedKind, name, namespace);
  if (object) uow.dryRun(() => removeDependent(storedKind, hooks, { context, object }, uow, preface));
}

function requireSmall(links: readonly OwnerLink[]): readonly OwnerLink[] {
  if (Buffer.byteLength(JSON.stringify(links)) <= MAX_LINK_BYTES) return links;
  const why = `the owner references, each with the groups and scopes of whoever set it, exceed ${MAX_LINK_BYTES} bytes`;
  throw new StatusError('RequestEntityTooLarge', why);
}

function warningOf({ kind, name }: OwnerReference, outcome: Outcome): string | undefined {
  const reference = `the owner reference to ${quote(`${kind}/${name}`)}`;
  if ('problem' in outcome) return `${reference} has no effect: ${outcome.problem}`;
  return (
    outcome.expiresAt &&
    `${reference} has an effect only until ${outcome.expiresAt}, when the right of whoever set it expires`
  );
}
