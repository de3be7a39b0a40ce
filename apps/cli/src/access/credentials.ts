/** Someone's tokens, sessions and certificates, from the lists that the caller may read. */
import { type ApiObject, IssuedCertificate, type Kind, LoginSession, OAuthAccessToken } from '@postern/api';
import { RefreshToken, SelfSubjectReview, ServiceAccount, type SubjectReference } from '@postern/api';
import { timestamp, UserLoginSession, UserOAuthAccessToken, USERS } from '@postern/api';
import { type ApiClient, pathOf } from '../client/api-client.js';
import { lookUp, may } from '../client/optional-reads.js';
import { listAll } from '../client/paging.js';

export interface Credential {
  type: 'token' | 'refresh token' | 'session' | 'certificate' | 'secret';
  name: string;
  /** The clients that it was issued to, or a certificate's groups. */
  details: string;
  createdAt?: string | undefined;
  expiresAt?: string | undefined;
}

interface Credentials {
  items: Credential[];
  /** The types that were listed, in the plural. */
  searched: string[];
  notes: string[];
}

interface Source<T extends ApiObject = ApiObject> {
  type: Credential['type'];
  kind: Kind<T>;
  /** The same objects as their holder may list them. */
  own?: Kind;
  field: string;
  describe(object: T): Pick<Credential, 'details' | 'expiresAt'>;
}

const source = <T extends ApiObject>(definition: Source<T>): Source => definition;

const SOURCES = [
  source({
    type: 'token',
    kind: OAuthAccessToken,
    own: UserOAuthAccessToken,
    field: 'userName',
    describe: ({ metadata, clientName, scopes, expiresIn }) => ({
      details: `${clientName} (${scopes.join(' ')})`,
      expiresAt: expiresIn
        ? timestamp(Date.parse(metadata.creationTimestamp ?? '') + expiresIn * 1000)
        : undefined,
    }),
  }),
  source({
    type: 'refresh token',
    kind: RefreshToken,
    field: 'userName',
    describe: ({ clientName, scopes, expiresAt }) => ({
      details: `${clientName} (${scopes.join(' ')})`,
      expiresAt,
    }),
  }),
  source({
    type: 'session',
    kind: LoginSession,
    own: UserLoginSession,
    field: 'userName',
    describe: ({ clients, address, expiresAt }) => ({
      details: [clients.map(({ name }) => name).join(', '), address && `from ${address}`]
        .filter(Boolean)
        .join(' '),
      expiresAt,
    }),
  }),
  source({
    type: 'certificate',
    kind: IssuedCertificate,
    field: 'user',
    describe: ({ groups, notAfter }) => ({
      details: groups.length > 0 ? `groups ${groups.join(', ')}` : '',
      expiresAt: notAfter,
    }),
  }),
];

/** Nothing if the caller may not list them. */
async function listOf(
  api: ApiClient,
  { kind, own, field }: Source,
  user: string,
  isCaller: () => Promise<boolean>,
) {
  const selector = new URLSearchParams({ fieldSelector: `${field}=${user.replace(/[\\,=]/g, '\\$&')}` });
  if (await may(api, 'list', kind))
    return listAll((path) => api.send('GET', `${path}&${String(selector)}`), pathOf(kind));
  if (own && (await isCaller()) && (await may(api, 'list', own)))
    return listAll((path) => api.send('GET', path), pathOf(own));
  return undefined;
}

async function credentialsOfUser(api: ApiClient, user: string, now: number): Promise<Credentials> {
  let caller: Promise<string | undefined> | undefined;
  const askWho = async () =>
    (await may(api, 'create', SelfSubjectReview))
      ? (await api.review(SelfSubjectReview)).status.userInfo?.username
      : undefined;
  const isCaller = async () => (await (caller ??= askWho())) === user;
  const lists = await Promise.all(SOURCES.map((each) => listOf(api, each, user, isCaller)));
  const items = SOURCES.flatMap((each, index) =>
    ((lists[index] ?? []) as unknown as ApiObject[]).map((object) => ({
      type: each.type,
      name: object.metadata.name,
      createdAt: object.metadata.creationTimestamp,
      ...each.describe(object),
    })),
  );
  const plurals = (isListed: boolean) =>
    SOURCES.filter((_, index) => !!lists[index] === isListed).map(({ type }) => `${type}s`);
  const hidden = plurals(false);
  return {
    items: items.filter(({ expiresAt }) => !expiresAt || Date.parse(expiresAt) > now),
    searched: plurals(true),
    notes: [
      ...(hidden.length > 0 ? [`Not shown, because you may not list them: ${hidden.join(', ')}.`] : []),
      ...(user === USERS.admin ? ['The certificate in admin.kubeconfig is not on record.'] : []),
    ],
  };
}

/** It reads the account and not its Secrets, which hold the tokens themselves. */
async function credentialsOfAccount(
  api: ApiClient,
  { name, namespace }: SubjectReference,
): Promise<Credentials> {
  const account = await lookUp(api, ServiceAccount, name, namespace);
  if (account === 'missing') return { items: [], searched: [], notes: [] };
  if (account === 'hidden')
    return {
      items: [],
      searched: [],
      notes: ["The account's secrets are not shown, because you may not read it."],
    };
  return {
    items: account.secrets.map((secret) => ({ type: 'secret', name: secret.name, details: '' })),
    searched: [],
    notes: [
      'These are the Secrets that the account lists. Requested tokens are not stored, and cannot be listed.',
    ],
  };
}

export async function credentialsOf(
  api: ApiClient,
  subject: SubjectReference,
  now: number,
): Promise<Credentials> {
  if (subject.kind === 'Group') return { items: [], searched: [], notes: [] };
  return subject.kind === 'User'
    ? credentialsOfUser(api, subject.name, now)
    : credentialsOfAccount(api, subject);
}
