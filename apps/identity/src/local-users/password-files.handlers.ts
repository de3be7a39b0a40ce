import { Injectable } from '@nestjs/common';
import { alreadyExists, forbidden, Identity, isStatusError, kindId, LoginSession } from '@postern/api';
import { notFound, OAuthAccessToken, OAuthAuthorizeToken, PasswordFile } from '@postern/api';
import { PasswordFileChange, quote, RefreshToken, typeMetaOf, unavailable, User } from '@postern/api';
import { type RequestContext, type ResourceCommand, type ResourceReply } from '@postern/contracts';
import { runResourceCommand } from '@postern/contracts';
import { EventStore, type ObjectReader, View } from '@postern/event-store';
import { OnPost, OnVerb } from '@postern/resources';
import { RpcClient } from '@postern/runtime';
import { providersIn } from '../configuration/configured-providers.js';
import { encodeId } from '../mapping/identity-of.js';
import { isLinked } from '../mapping/mapping.js';
import { bcryptHash } from '../providers/htpasswd/bcrypt.js';
import { mistakesIn, parseHtpasswd } from '../providers/htpasswd/file.js';
import { costFor, withLine } from './edit-file.js';
import { PasswordSecrets } from './password-secrets.js';

const LOCAL_USERS = { group: '', plural: 'local user' };
const MAX_PROBLEMS = 100;

/** What can be exchanged for a token comes before the tokens. */
const LOGINS = [LoginSession, OAuthAuthorizeToken, RefreshToken, OAuthAccessToken];

/** The Users that a name in the file logs in as. Several providers may share one file. */
function usersOf(objects: ObjectReader, secret: string, username: string) {
  const identities = providersIn(objects)
    .filter(({ htpasswd }) => htpasswd?.fileData.name === secret)
    .map(({ name }) => `${name}:${encodeId(username)}`);
  const users = identities.flatMap((name) => {
    const identity = objects.get(Identity, name);
    const user = identity?.user.name ? objects.get(User, identity.user.name) : undefined;
    // An Identity that was unmapped names no User, and then no password logs in through it.
    return identity && user && isLinked(identity, user) ? [[user.metadata.name, user] as const] : [];
  });
  return [...new Map(users).values()].map(({ metadata: { name, uid = '' }, identities: all }) => ({
    name,
    uid,
    hasOtherLogin: all.some((each) => !identities.includes(each)),
  }));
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
    const findUsers = () => this.store.read((objects) => usersOf(objects, name, username));
    const isOwnLastLogin = ({ uid, hasOtherLogin }: { uid: string; hasOtherLogin: boolean }) =>
      uid === context.user.uid && !hasOtherLogin;
    if (action === 'Remove' && (await findUsers()).some(isOwnLastLogin))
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

    // The person may have logged in for the first time while the file was written.
    await this.store.barrier();
    const users = await findUsers();
    const loggedOut = action !== 'Add' && !keepSessions && users.length > 0;
    if (loggedOut && !dryRun) for (const user of users) await this.logOut(user, context);
    const status = { users: users.map((user) => user.name), loggedOut };
    return { ...typeMetaOf(PasswordFileChange), metadata: { name }, spec: shown, status };
  }

  /** It needs no right of its own, since the caller could log in as this person and revoke them. */
  private async logOut({ name, uid }: { name: string; uid: string }, request: RequestContext): Promise<void> {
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
