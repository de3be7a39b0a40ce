import {
  Namespace,
  ProjectRequest,
  ServiceAccount,
  storedKindOf,
  type ApiObject,
  type Kind,
} from '@postern/api';
import type { ResourceReply } from '@postern/contracts';
import type { View } from '@postern/event-store';
import { JsonText } from '@postern/runtime';

const ACCOUNTS = ['builder', 'default', 'deployer'];
/** A token and registry credentials. */
const SECRETS_PER_ACCOUNT = 2;
const HOLD_MS = 10_000;

/** Holds the answer about a new project until its accounts exist, so that a script's next line can use them. */
export async function awaitNewProject(view: View, kind: Kind, reply: ResourceReply): Promise<ResourceReply> {
  if (kind !== ProjectRequest && storedKindOf(kind) !== Namespace) return reply;
  const { metadata } = JsonText.parsed(reply.body) as ApiObject;

  const hasSecrets = (account: string) =>
    (view.get(ServiceAccount, account, metadata.name)?.secrets.length ?? 0) >= SECRETS_PER_ACCOUNT;
  const isFurnished = () =>
    view.get(Namespace, metadata.name)?.metadata.uid === metadata.uid && ACCOUNTS.every(hasSecrets);
  if (await view.until(isFurnished, HOLD_MS)) return reply;

  const warning = 'the project exists, but its service accounts are not there yet';
  return { ...reply, warnings: [...(reply.warnings ?? []), warning] };
}
