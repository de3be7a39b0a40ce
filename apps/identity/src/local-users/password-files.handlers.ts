import { Injectable } from '@nestjs/common';
import { alreadyExists, forbidden, Identity, isStatusError, kindId, LoginSession } from '@postern/api';
import { notFound, OAuthAccessToken, OAuthAuthorizeToken, PasswordFile } from '@postern/api';
import { PasswordFileChange, quote, RefreshToken, typeMetaOf, unavailable } from '@postern/api';
import { type RequestContext, type ResourceCommand, type ResourceReply } from '@postern/contracts';
import { originOf, runResourceCommand } from '@postern/contracts';
import { EventStore, type ObjectReader, type UnitOfWork, View } from '@postern/event-store';
import { OnPost, OnVerb } from '@postern/resources';
import { RpcClient } from '@postern/runtime';
import { providersIn } from '../configuration/configured-providers.js';
import { clearDenial, markDenied } from '../mapping/denial.js';
import { encodeId } from '../mapping/identity-of.js';
import { type Link, linkOf } from '../mapping/links.js';
import { bcryptHash } from '../providers/htpasswd/bcrypt.js';
import { mistakesIn, parseHtpasswd } from '../providers/htpasswd/file.js';
import { costFor, withLine } from './edit-file.js';
import { requireUsablePassword } from './password-rule.js';
import { PasswordSecrets } from './password-secrets.js';

const LOCAL_USERS = { group: '', plural: 'local user' };
const MAX_PROBLEMS = 100;

/** What can be exchanged for a token comes before the tokens. */
const LOGINS = [LoginSession, OAuthAuthorizeToken, RefreshToken, OAuthAccessToken];

/** The Identities of a name in the file, with their Users. Several providers may share one file. */
function linksOf(objects: ObjectReader, secret: string, username: string): Link[] {
  return providersIn(objects)
    .filter(({ htpasswd }) => htpasswd?.fileData.name === secret)
    .flatMap(({ name }) => linkOf(objects, `${name}:${encodeId(username)}`) ?? []);
}

function isOnlyLogin(links: Link[], uid: string | undefined): boolean {
  const here = links.map(({ identity }) => identity.metadata.name);
  return links.some(
    ({ user }) => user.metadata.uid === uid && user.identities.every((each) => here.includes(each)),
  );
}

/** A login that has already checked the old password would otherwise get a token after the others are revoked. */
function stopLogins(uow: UnitOfWork, name: string, action: string): void {
  // With the time, a second change is an event too.
  const reason = `the password was ${action === 'Remove' ? 'removed' : 'changed'} at ${new Date(uow.now).toISOString()}`;
  clearDenial(uow, name);
  const identity = uow.get(Identity, name);
  if (identity) markDenied(uow, identity, reason);
}

/** Serves `postern user`, and the console's local users. The gateway has checked the right to the Secret. */
@Injectable()
export class PasswordFilesHandlers {
  constructor(
    private readonly store: EventStore,
    private readonly view: View,
    private readonly rpc: RpcClient,
    private readonly secrets: PasswordSecrets,
  ) {}

  @OnVerb(PasswordFile, 'get')
  async get({ name = '' }: ResourceCommand): Promise<ResourceReply> {
    const { bytes, resourceVersion } = await this.secrets.read(name);
    const file = parseHtpasswd(bytes);
    const users = [...file.users]
      .map(([user, { scheme }]) => ({ name: user, scheme, line: file.lines.get(user)?.at(-1) }))
      .sort((one, other) => (one.name < other.name ? -1 : 1));
    const problems = mistakesIn(file);
    const more = problems.splice(MAX_PROBLEMS).length;
    if (more > 0) problems.push(`there are ${more} more problems`);
    const metadata = { name, resourceVersion };
    return {
      code: 200,
      body: { ...typeMetaOf(PasswordFile), metadata, users, problems } satisfies PasswordFile,
    };
  }

  @OnPost(PasswordFileChange)
  async change({ spec }: PasswordFileChange, command: ResourceCommand): Promise<PasswordFileChange> {
    const { context, name = '', dryRun } = command;
    const { password, ...shown } = spec;
    const { action, username, keepSessions } = shown;
    if (password !== undefined) requireUsablePassword(password);
    const findLinks = (objects: ObjectReader) => linksOf(objects, name, username);
    if (action === 'Remove' && isOnlyLogin(await this.store.read(findLinks), context.user.uid))
      throw forbidden(LOCAL_USERS, username, 'it is your only way to log in; ask another administrator');

    let hash: string | undefined;
    await this.secrets.edit(command, async (bytes) => {
      const file = parseHtpasswd(bytes);
      const numbers = file.lines.get(username) ?? [];
      if (action === 'Add' && file.users.has(username)) throw alreadyExists(LOCAL_USERS, username);
      if (action !== 'Add' && numbers.length === 0) throw notFound(LOCAL_USERS, username);
      if (password !== undefined) hash ??= await bcryptHash(password, costFor(file));
      return withLine(bytes, username, numbers, hash);
    });

    const revokes = action !== 'Add' && !keepSessions;
    // The person may have logged in for the first time while the file was written.
    await this.store.barrier();
    const { result: users } = await this.store.decide(
      originOf(context),
      (uow) => {
        const links = findLinks(uow);
        if (revokes) for (const { identity } of links) stopLogins(uow, identity.metadata.name, action);
        return new Map(links.map(({ user: { metadata } }) => [metadata.name, metadata.uid ?? '']));
      },
      { dryRun },
    );
    if (revokes && !dryRun) for (const [user, uid] of users) await this.logOut(user, uid, context);
    const status = { users: [...users.keys()], loggedOut: revokes && users.size > 0 };
    return { ...typeMetaOf(PasswordFileChange), metadata: { name }, spec: shown, status };
  }

  /** It needs no right of its own, since the caller could log in as this person and revoke them. */
  private async logOut(name: string, uid: string, request: RequestContext): Promise<void> {
    // The caller's own token may be the first to go, which must not stop the rest.
    const context = { ...request, authorization: undefined, position: this.view.position };
    try {
      for (const kind of LOGINS) {
        const command = { context, kind: kindId(kind), fieldSelector: `userUID=${uid}` };
        await this.rpc.send(runResourceCommand('oauth-server'), { ...command, verb: 'deletecollection' });
      }
    } catch (error) {
      if (!isStatusError(error)) throw error;
      const what = `the file is changed, but the sessions and tokens of ${quote(name)} are not all revoked`;
      const how = `kubectl delete loginsessions,oauthaccesstokens --field-selector userUID=${uid}`;
      throw unavailable(`${what}: ${error.message}. Revoke them with: ${how}`, error);
    }
  }
}
