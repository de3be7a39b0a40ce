import { kindId, KINDS, storedKindOf, type Kind, type ObjectMeta, type OwnerReference } from '@postern/api';
import type { OwnerLink } from '@postern/contracts';
import { streamName } from '@postern/event-store';

const STORED_KINDS = new Map(
  KINDS.filter((kind) => storedKindOf(kind).storage.type === 'log').map((kind) => [
    kindId(kind),
    storedKindOf(kind),
  ]),
);

interface OwnerLocation {
  kind: Kind;
  namespace: string | undefined;
  /** As events name it. */
  subject: string;
}

/** Where a reference's owner would be stored, or why it cannot be. As in Kubernetes, it is never in another project. */
export function ownerOf(
  { apiVersion, kind: kindName, name }: OwnerReference,
  dependent: ObjectMeta,
): OwnerLocation | { problem: string } {
  const kind = STORED_KINDS.get(`${apiVersion}/${kindName}`);
  if (!kind) return { problem: 'Postern does not store that kind' };
  if (kind.namespaced && !dependent.namespace)
    return { problem: 'an object in a project cannot own a cluster-wide one' };
  const namespace = kind.namespaced ? dependent.namespace : undefined;
  return { kind, namespace, subject: streamName(kind.kind, name, namespace) };
}

/** The record that a reference takes effect, if it does. */
export function linkOf(
  reference: OwnerReference,
  dependent: ObjectMeta,
  links: readonly OwnerLink[],
): OwnerLink | undefined {
  const link = links.find(({ uid }) => uid === reference.uid);
  const owner = link && ownerOf(reference, dependent);
  return owner && 'subject' in owner && owner.subject === link.subject ? link : undefined;
}

export const hasExpired = ({ expiresAt }: OwnerLink, at: number) =>
  expiresAt !== undefined && Date.parse(expiresAt) <= at;
