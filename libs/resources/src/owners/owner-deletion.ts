import { isDeepStrictEqual } from 'node:util';
import { forbidden, isStatusError, KINDS, Namespace, type ApiObject, type Kind } from '@postern/api';
import type { OwnerReference, UserInfo } from '@postern/api';
import { mayStillDelete, type Origin, type OwnerLink, type PosternEvent } from '@postern/contracts';
import { ownerLinksOf, type EventStore, type ObjectKey, type UnitOfWork } from '@postern/event-store';
import type { Logger, RpcClient } from '@postern/runtime';
import type { Resources } from '../resources.js';
import { hasExpired, linkOf, ownerOf } from './owner-of.js';
import { removeDependent } from './remove-dependent.js';

const STORED_KINDS = new Map(
  KINDS.filter(({ storage }) => storage.type === 'log').map((kind) => [kind.kind, kind]),
);
const PREFACE = 'whoever set its owner reference cannot delete it now';

interface Services {
  store: EventStore;
  resources: Resources;
  rpc: RpcClient;
  logger: Logger;
}

interface Dependent {
  kind: Kind;
  object: ApiObject;
  link: OwnerLink;
}

/** Carries out what the deletion of one owner means for its dependents: each is deleted, or loses the reference. */
export class OwnerDeletion {
  constructor(
    private readonly event: PosternEvent,
    private readonly services: Services,
  ) {}

  /** Deals with some of these objects in one append, and returns the others. */
  async settleSome(keys: readonly ObjectKey[]): Promise<ObjectKey[]> {
    const { store } = this.services;
    try {
      return (await store.decide(this.origin(), (uow) => this.settleBatch(uow, keys))).result;
    } catch (error) {
      if (!isStatusError(error, 'Forbidden')) throw error;
      if (keys.length > 1) for (const key of keys) await this.settleSome([key]);
      else for (const key of keys) await this.keep(key, error.message);
      return [];
    }
  }

  private settleBatch(uow: UnitOfWork, keys: readonly ObjectKey[]): ObjectKey[] {
    const settled = new Set<ObjectKey>();
    let first: { kind: Kind; user: UserInfo } | undefined;
    uow.batch(keys, (key) => {
      const dependent = this.dependentAt(uow, key);
      if (dependent && this.isDue(uow, dependent)) {
        // The guards of one append are checked for one user and one kind.
        const own = { kind: dependent.kind, user: dependent.link.setBy };
        first ??= own;
        if (first.kind !== own.kind || !isDeepStrictEqual(first.user, own.user)) return;
        this.delete(uow, dependent);
      } else if (dependent && !this.hasLaterDeletion(uow, dependent)) this.release(uow, dependent);
      settled.add(key);
    });
    return keys.filter((key) => !settled.has(key));
  }

  private dependentAt(
    uow: UnitOfWork,
    { kind: kindName, namespace, name }: ObjectKey,
  ): Dependent | undefined {
    const { subject, data } = this.event;
    const kind = STORED_KINDS.get(kindName);
    // The contents of a terminating project are deleted in an order of their own.
    if (!kind || (namespace && !uow.liveUid(Namespace, namespace))) return undefined;
    const object = uow.get(kind, name, namespace);
    const link =
      object &&
      ownerLinksOf(object).find((each) => each.subject === subject && each.uid === data.object.metadata.uid);
    return link && { kind, object, link };
  }

  private isDue(uow: UnitOfWork, { object, link }: Dependent): boolean {
    if (this.event.data.propagationPolicy === 'Orphan') return false;
    const { ownerReferences = [] } = object.metadata;
    return !ownerReferences.some((other) => other.uid !== link.uid && this.outlives(uow, other, object));
  }

  /**
   * Whether another owner may have existed after this deletion. The policy of the owner that was deleted last decides,
   * so the result does not depend on the order in which deletions are processed.
   */
  private outlives(uow: UnitOfWork, reference: OwnerReference, dependent: ApiObject): boolean {
    const { position } = this.event.data;
    const owner = ownerOf(reference, dependent.metadata);
    const link = linkOf(reference, dependent.metadata, ownerLinksOf(dependent));
    if ('problem' in owner || (link && link.since >= position)) return true;
    const uidThen = () =>
      this.services.store.snapshot(position).liveUid(owner.kind, reference.name, owner.namespace);
    return uow.prepared(`owner ${owner.subject}`, uidThen) === reference.uid;
  }

  /** Whether another owner has been deleted since. That deletion removes this reference too, which saves an event. */
  private hasLaterDeletion(uow: UnitOfWork, { object, link }: Dependent): boolean {
    const { metadata } = object;
    return (metadata.ownerReferences ?? []).some((other) => {
      const owner = ownerOf(other, metadata);
      if (other.uid === link.uid || 'problem' in owner || !linkOf(other, metadata, ownerLinksOf(object)))
        return false;
      return (
        uow.liveUid(owner.kind, other.name, owner.namespace) !== other.uid &&
        this.outlives(uow, other, object)
      );
    });
  }

  /** The guards run again, because the object, or what it gives access to, may have changed since the reference was set. */
  private delete(uow: UnitOfWork, dependent: Dependent): void {
    const { kind, object, link } = dependent;
    const { requestId = '', object: owner } = this.event.data;
    if (hasExpired(link, Date.parse(this.event.time)))
      throw forbidden(kind, object.metadata.name, `${PREFACE}: their right expired at ${link.expiresAt}`);
    const user = owner.metadata.namespace ? link.setBy : this.requireStillAllowed(uow, dependent);
    const context = { requestId, position: uow.position, user };
    removeDependent(kind, this.services.resources.hooksOf(kind), { context, object }, uow, PREFACE);
  }

  /** Someone who has lost their rights may still be able to delete a cluster-wide owner, such as their own project. */
  private requireStillAllowed(uow: UnitOfWork, { kind, object, link }: Dependent): UserInfo {
    const { name, namespace } = object.metadata;
    const { requestId = '', position } = this.event.data;
    const question = { requestId, position, user: link.setBy, kind: kind.kind, namespace, name };
    const { allowed, user } = uow.prepared(JSON.stringify(question), () =>
      this.services.rpc.send(mayStillDelete, question),
    );
    if (!allowed) throw forbidden(kind, name, PREFACE);
    return user;
  }

  /** Also removes the owners that were deleted earlier, or one of them would then seem to have been the last. */
  private release(uow: UnitOfWork, { kind, object, link }: Dependent): void {
    const { metadata } = object;
    const isKept = (reference: OwnerReference) =>
      reference.uid !== link.uid &&
      (!linkOf(reference, metadata, ownerLinksOf(object)) || this.outlives(uow, reference, object));
    const kept = metadata.ownerReferences?.filter(isKept);
    uow.put(kind, { ...object, metadata: { ...metadata, ownerReferences: kept?.length ? kept : undefined } });
  }

  private async keep(key: ObjectKey, refusal: string): Promise<void> {
    const { store, logger } = this.services;
    await store.decide(this.origin(refusal), (uow) => {
      const dependent = this.dependentAt(uow, key);
      if (dependent) this.release(uow, dependent);
    });
    const { subject: owner, data } = this.event;
    logger.warn(
      { requestId: data.requestId, owner, dependent: key, refusal },
      'kept a dependent of a deleted owner',
    );
  }

  private origin(refusal?: string): Origin {
    const { actor, impersonator, requestId, position } = this.event.data;
    return { actor, impersonator, requestId, cause: { subject: this.event.subject, position, refusal } };
  }
}
