/** How an account's secrets are shaped, and how they point at the account and at each other. */
import { annotated, ANNOTATIONS, base64, Secret, SECRET_TYPES, type ServiceAccount } from '@postern/api';

/** The `created-by` value of a token that exists only for a pull secret. */
export const CREATED_FOR_PULL_SECRET = 'openshift.io/create-dockercfg-secrets';

/** Repeats the hosts outside the sealed data, so that a start can compare them without opening it. */
const REGISTRY_HOSTS = 'postern.io/registry-hosts';
const REGISTRY_USER = 'serviceaccount';

const annotation = (key: string) => (secret: Secret) => secret.metadata.annotations?.[key];

export const accountNameOf = annotation(ANNOTATIONS.serviceAccountName);
export const accountUidOf = annotation(ANNOTATIONS.serviceAccountUid);
export const tokenNameOf = annotation(ANNOTATIONS.tokenSecretName);

export const isToken = ({ type }: Secret) => type === SECRET_TYPES.serviceAccountToken;

/** For a Secret in stored form. */
export const awaitsToken = (secret: Secret | undefined) =>
  secret !== undefined && isToken(secret) && !secret.sealed?.tokenDigest;

export const isPullToken = (secret: Secret) =>
  isToken(secret) && secret.metadata.annotations?.[ANNOTATIONS.createdBy] === CREATED_FOR_PULL_SECRET;

/** A generated one. Users' own registry credentials name no token. */
export const isPullSecret = (secret: Secret) =>
  secret.type === SECRET_TYPES.dockercfg && tokenNameOf(secret) !== undefined;

/** The account that a token or a pull secret belongs to. */
export const owningAccountOf = (secret: Secret) =>
  isToken(secret) || isPullSecret(secret) ? accountNameOf(secret) || undefined : undefined;

/** For a pull secret that Postern keeps in sync with the setting. */
export const registryHostsOf = (secret: Secret) =>
  isPullSecret(secret) && accountNameOf(secret) && !secret.immutable
    ? (secret.metadata.annotations?.[REGISTRY_HOSTS] ?? '')
    : undefined;

export const encodeData = (values: Record<string, string>) =>
  Object.fromEntries(Object.entries(values).map(([key, value]) => [key, base64(value)]));

export const ownedBy = (secret: Secret, { metadata: { name, uid = '' } }: ServiceAccount) =>
  annotated(secret, { [ANNOTATIONS.serviceAccountName]: name, [ANNOTATIONS.serviceAccountUid]: uid });

export function withRegistryLogin(secret: Secret, token: string, hosts: readonly string[]): Secret {
  const login = {
    username: REGISTRY_USER,
    password: token,
    email: `${REGISTRY_USER}@example.org`,
    auth: base64(`${REGISTRY_USER}:${token}`),
  };
  const logins = JSON.stringify(Object.fromEntries(hosts.map((host) => [host, login])));
  return annotated(
    { ...secret, data: { ...secret.data, ...encodeData({ '.dockercfg': logins }) } },
    { [ANNOTATIONS.tokenSecretValue]: token, [REGISTRY_HOSTS]: hosts.join(',') },
  );
}
