import {
  Namespace,
  ProjectRequest,
  ServiceAccount,
  storedKindOf,
  type ApiObject,
  type Kind,
  PROJECT_ACCOUNTS,
} from '@postern/api';
import type { ResourceReply } from '@postern/contracts';
import type { EventStore, ObjectReader } from '@postern/event-store';
import { JsonText } from '@postern/runtime';

/** A token and registry credentials. */
const SECRETS_PER_ACCOUNT = 2;
const TIMEOUT_MS = 10_000;

/** Delays the response until a new project's service accounts exist, so that a script can use them at once. */
export async function awaitNewProject(
  store: EventStore,
  kind: Kind,
  reply: ResourceReply,
): Promise<ResourceReply> {
  if (kind !== ProjectRequest && storedKindOf(kind) !== Namespace) return reply;
  const { metadata } = JsonText.parsed(reply.body) as ApiObject;

  const { name, uid } = metadata;
  const hasServiceAccounts = (reader: ObjectReader) =>
    reader.get(Namespace, name)?.metadata.uid === uid &&
    Object.values(PROJECT_ACCOUNTS).every(
      (account) => (reader.get(ServiceAccount, account, name)?.secrets.length ?? 0) >= SECRETS_PER_ACCOUNT,
    );
  const isRelevant = (object: ApiObject) => (object.metadata.namespace ?? object.metadata.name) === name;
  if (await store.until(hasServiceAccounts, isRelevant, TIMEOUT_MS)) return reply;
  const warning = 'the project exists, but its service accounts are not there yet';
  return { ...reply, warnings: [...(reply.warnings ?? []), warning] };
}
