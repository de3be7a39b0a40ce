import { checkJsonBounds } from '../../bodies/bounds.js';
import { isJsonObject, omit, type JsonObject } from '../../json.js';
import type { ObjectOf } from '../../kind.js';
import { LIMITS } from '../../limits.js';
import type { ApiObject } from '../../object.js';
import { CORE_API, defineKind, eventsOf } from '../../schema/define-kind.js';
import { base64Map, flag, textMap, textOr } from '../../schema/fields.js';
import { LAST_APPLIED_AS_DATA } from '../../schema/text-formats.js';
import type { FieldError } from '../../status.js';
import { AGE } from '../../tables/age.js';
import { tokenDigest } from '../../token-digest.js';
import { withoutLineBreaks } from '../../validation/base64.js';
import { checkUnchanged, errorIf, invalidSecret, required, tooLong } from '../../validation/field-errors.js';
import { ANNOTATIONS, SECRET_TYPES } from '../../well-known.js';
import { checkImmutable, checkKeys, mapValues, sizeOf } from './data-rules.js';

const SSH_KEY = 'ssh-privatekey';

export const base64 = (text: string) => Buffer.from(text).toString('base64');
const decode = (encoded: string) => Buffer.from(encoded, 'base64').toString();

/** What Postern writes into a service account's token Secret. */
const TOKEN_KEYS = ['token', 'namespace', 'ca.crt', 'service-ca.crt'];

export const Secret = defineKind({
  ...CORE_API,
  kind: 'Secret',
  namespaced: true,
  owner: 'service-accounts',
  storage: {
    type: 'log',
    events: eventsOf('secret'),
    sealedFields: [
      ['data'],
      ['metadata', 'annotations', ANNOTATIONS.lastApplied],
      ['metadata', 'annotations', ANNOTATIONS.tokenSecretValue],
    ],
    describeSealed: ({ type, data = {} }) => ({
      keys: Object.keys(data).sort(),
      ...(type === SECRET_TYPES.serviceAccountToken && data.token
        ? { tokenDigest: tokenDigest(decode(data.token)) }
        : {}),
    }),
  },
  description: 'Passwords, tokens and keys. They are stored encrypted, and never enter an event.',
  fields: {
    type: textOr(SECRET_TYPES.opaque, 'Says which keys the data must have. It cannot change.'),
    data: base64Map('The values in base64, 1 MiB at most in all.'),
    stringData: textMap('Values as plain text. They are written into data, and never read back.'),
    immutable: flag('Once set, the data cannot change.'),
  },
  textFormats: { ...LAST_APPLIED_AS_DATA, data: 'data' },
  complete: ({ stringData, ...secret }) =>
    (secret.data ?? stringData)
      ? {
          ...secret,
          data: { ...mapValues(secret.data, withoutLineBreaks), ...mapValues(stringData, base64) },
        }
      : secret,
  validate: (secret, previous) => [
    ...checkKeys('data', secret.data),
    ...errorIf(sizeOf(secret.data, 'base64') > LIMITS.dataBytes, tooLong('data', LIMITS.dataBytes)),
    ...checkType(secret, previous?.data),
    ...checkUnchanged(secret, previous, ['type']),
    ...checkImmutable(secret, previous, ['immutable', 'data']),
  ],
  columns: [
    { name: 'Type', cell: ({ type }) => type },
    {
      name: 'Data',
      type: 'integer',
      cell: ({ sealed, data = {} }) => (sealed?.keys ?? Object.keys(data)).length,
    },
    AGE,
  ],
  selectableFields: ['type'],
  withoutServerFields(secret) {
    if (secret.type !== SECRET_TYPES.serviceAccountToken) return secret;
    const annotations = omit(secret.metadata.annotations, [ANNOTATIONS.serviceAccountUid]);
    return { ...secret, metadata: { ...secret.metadata, annotations }, data: omit(secret.data, TOKEN_KEYS) };
  },
  normalizeApplied: (configuration) => withoutTokenData(withStringDataAsData(configuration)),
});
export type Secret = ObjectOf<typeof Secret>;

/** So that a key that is dropped from `stringData` is removed, and a change to one conflicts. */
function withStringDataAsData(configuration: JsonObject): JsonObject {
  const { stringData, ...others } = configuration;
  const data = others.data ?? {};
  if (!isJsonObject(stringData) || !isJsonObject(data)) return configuration;
  const texts = Object.entries(stringData).map(([key, value]) => [key, value ?? ''] as const);
  if (!texts.every((entry): entry is [string, string] => typeof entry[1] === 'string')) return configuration;
  return { ...others, data: { ...data, ...mapValues(Object.fromEntries(texts), base64) } };
}

/** An exported token would otherwise be replaced by a new one at every apply. */
function withoutTokenData(configuration: JsonObject): JsonObject {
  const { type, data } = configuration;
  if (type !== SECRET_TYPES.serviceAccountToken || !isJsonObject(data)) return configuration;
  return { ...configuration, data: omit(data, TOKEN_KEYS) };
}

function checkType(
  { type, data = {}, metadata }: ApiObject & { type: string; data?: Record<string, string> },
  stored: Record<string, string> = {},
): FieldError[] {
  const needs = (key: string) => errorIf(data[key] === undefined, required(`data[${key}]`));
  const needsJson = (key: string) =>
    data[key] === undefined
      ? needs(key)
      : errorIf(!holdsJsonObject(data[key]), invalidSecret(`data[${key}]`, 'must be a JSON object'));

  switch (type) {
    case SECRET_TYPES.serviceAccountToken:
      return errorIf(
        !metadata.annotations?.[ANNOTATIONS.serviceAccountName],
        required(`metadata.annotations[${ANNOTATIONS.serviceAccountName}]`),
      );
    case SECRET_TYPES.dockercfg:
      return needsJson('.dockercfg');
    case SECRET_TYPES.dockerConfigJson:
      return needsJson('.dockerconfigjson');
    case SECRET_TYPES.basicAuth:
      return (data.username ?? data.password) === undefined
        ? [...needs('username'), ...needs('password')]
        : [];
    case SECRET_TYPES.sshAuth:
      // An earlier version stored empty keys.
      return stored[SSH_KEY] === '' ? needs(SSH_KEY) : errorIf(!data[SSH_KEY], required(`data[${SSH_KEY}]`));
    case SECRET_TYPES.tls:
      return [...needs('tls.crt'), ...needs('tls.key')];
    default:
      return [];
  }
}

function holdsJsonObject(encoded: string): boolean {
  try {
    const text = decode(encoded);
    checkJsonBounds(text);
    return isJsonObject(JSON.parse(text));
  } catch {
    return false;
  }
}
