import type { ObjectOf } from '../../kind.js';
import { defineKind, eventsOf, POSTERN_API } from '../../schema/define-kind.js';
import { oneOf, optionalText, struct, text } from '../../schema/fields.js';
import { AGE } from '../../tables/age.js';

export const SigningKey = defineKind({
  ...POSTERN_API,
  kind: 'SigningKey',
  verbs: ['create', 'delete', 'get', 'list', 'watch'],
  owner: 'service-accounts',
  storage: {
    type: 'log',
    events: eventsOf('signing-key'),
    sealedFields: [['privateKey']],
    redact: ({ privateKey, ...open }) => open,
  },
  description:
    'A key pair that the server generates. Account tokens are signed by the newest, and registry tokens by the oldest.',
  fields: {
    spec: struct('What the key is for.', {
      purpose: oneOf(['account-tokens', 'registry-tokens'], 'The tokens that it signs.').default(
        'account-tokens',
      ),
    }).prefault({}),
    status: struct('The public half. Set by the server.', {
      algorithm: oneOf(['ES256', 'RS256'], 'The JWS algorithm.'),
      keyID: text('The kid in the header of its tokens.'),
      publicKey: text('The public key, as PEM.'),
      certificate: optionalText('For registry tokens: a self-signed certificate of the key, as PEM.'),
    }).optional(),
    privateKey: optionalText('Set by the server, and never shown.'),
  },
  textFormats: { status: 'lines', privateKey: 'data' },
  columns: [
    { name: 'Purpose', cell: ({ spec }) => spec.purpose },
    { name: 'Algorithm', cell: ({ status }) => status?.algorithm ?? '' },
    { name: 'Key ID', wide: true, cell: ({ status }) => status?.keyID ?? '' },
    AGE,
  ],
});
export type SigningKey = ObjectOf<typeof SigningKey>;
export type KeyPurpose = SigningKey['spec']['purpose'];
