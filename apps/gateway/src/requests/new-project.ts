import {
  Namespace,
  ProjectRequest,
  ServiceAccount,
  storedKindOf,
  type ApiObject,
  type Kind,
} from '@postern/api';
import type { ResourceReply } from '@postern/contracts';
import type { EventStore, ObjectReader } from '@postern/event-store';
import { JsonText } from '@postern/runtime';

const ACCOUNTS = ['builder', 'default', 'deployer'];
/** A token and registry credentials. */
const SECRETS_PER_ACCOUNT = 2;
const HOLD_MS = 10_000;

/** Holds the answer about a new project until its accounts exist, so that a script's next line can use them. */
export async function awaitNewProject(
  store: EventStore,
  kind: Kind,
  reply: ResourceReply,
): Promise<ResourceReply> {
  if (kind !== ProjectRequest && storedKindOf(kind) !== Namespace) return reply;
  const { metadata } = JsonText.parsed(reply.body) as ApiObject;

  const { name, uid } = metadata;
  const isFurnished = (reader: ObjectReader) =>
    reader.get(Namespace, name)?.metadata.uid === uid &&
    ACCOUNTS.every(
      (account) => (reader.get(ServiceAccount, account, name)?.secrets.length ?? 0) >= SECRETS_PER_ACCOUNT,
    );
  const matters = (object: ApiObject) => (object.metadata.namespace ?? object.metadata.name) === name;
  if (await store.until(isFurnished, matters, HOLD_MS)) return reply;
  const warning = 'the project exists, but its service accounts are not there yet';
  return { ...reply, warnings: [...(reply.warnings ?? []), warning] };
}
