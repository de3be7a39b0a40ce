import type { ObjectOf } from '../../kind.js';
import { defineKind, eventsOf, POSTERN_API, REVIEW } from '../../schema/define-kind.js';
import { count, optionalText, struct, text, texts } from '../../schema/fields.js';
import { AGE } from '../../tables/age.js';
import { checkName, checkNames, errorIf, invalidValue } from '../../validation/field-errors.js';
import { printableName, type NameRule } from '../../validation/name-rules.js';

const CERTIFICATES_API = { ...POSTERN_API, owner: 'identity' } as const;

const YEAR_SECONDS = 365 * 24 * 60 * 60;
const MAX_LIFETIME_SECONDS = 10 * YEAR_SECONDS;
const MAX_GROUPS = 32;

/** The name under which a serial number is stored. Tools print it in either case, padded, or with colons. */
export function serialName(serialNumber: string): string {
  return serialNumber
    .toLowerCase()
    .replaceAll(':', '')
    .replace(/^0+(?=.)/, '');
}

const serialRule: NameRule = (name) =>
  /^-?[0-9a-f]{1,64}$/.test(name) && serialName(name) === name
    ? undefined
    : 'must be a serial number in lower-case hexadecimal, without colons or leading zeros';

const holder = {
  user: text("The holder's user name, which is the certificate's CN."),
  groups: texts("The holder's groups, each of which is an O."),
};

export const ClientCertificateRequest = defineKind({
  ...REVIEW,
  ...CERTIFICATES_API,
  kind: 'ClientCertificateRequest',
  description: "Asks Postern's CA to sign a client certificate. The private key stays with the caller.",
  fields: {
    spec: struct('What to certify.', {
      ...holder,
      publicKey: text('A PEM block of type PUBLIC KEY: P-256, P-384, or RSA of 2048 bits or more.'),
      expirationSeconds: count('How long it is valid: at most ten years.').default(YEAR_SECONDS),
    }),
    status: struct('The result. A dry run has none.', {
      certificate: text('The certificate, as PEM.'),
      serialNumber: text('The name of its IssuedCertificate.'),
      notAfter: text('When it expires.'),
    }).optional(),
  },
  validate: ({ spec: { user, groups, expirationSeconds } }) => [
    ...checkName('spec.user', user, printableName),
    ...checkNames('spec.groups', groups, printableName),
    ...errorIf(
      groups.length > MAX_GROUPS,
      invalidValue('spec.groups', groups.length, `must have at most ${MAX_GROUPS} items`),
    ),
    ...errorIf(
      expirationSeconds < 1 || expirationSeconds > MAX_LIFETIME_SECONDS,
      invalidValue('spec.expirationSeconds', expirationSeconds, `must be from 1 to ${MAX_LIFETIME_SECONDS}`),
    ),
  ],
});
export type ClientCertificateRequest = ObjectOf<typeof ClientCertificateRequest>;

export const IssuedCertificate = defineKind({
  ...CERTIFICATES_API,
  kind: 'IssuedCertificate',
  verbs: ['delete', 'deletecollection', 'get', 'list', 'watch'],
  storage: { type: 'log', events: eventsOf('certificate') },
  description: 'A client certificate that was requested, named by its serial number. Deleting it revokes it.',
  nameRule: serialRule,
  selectableFields: ['user'],
  fields: { ...holder, notAfter: text('When it expires.') },
  columns: [
    { name: 'User', cell: ({ user }) => user },
    { name: 'Groups', cell: ({ groups }) => groups.join(', ') },
    { name: 'Expires', cell: ({ notAfter }) => notAfter },
  ],
});
export type IssuedCertificate = ObjectOf<typeof IssuedCertificate>;

export const CertificateRevocation = defineKind({
  ...CERTIFICATES_API,
  kind: 'CertificateRevocation',
  verbs: ['create', 'get', 'list', 'watch'],
  storage: { type: 'log', events: eventsOf('certificate-revocation') },
  description:
    'Permanently revokes every client certificate whose serial number is this name, whoever signed it.',
  nameRule: serialRule,
  fields: { reason: optionalText('Why, for people.') },
  columns: [{ name: 'Reason', cell: ({ reason }) => reason ?? '' }, AGE],
});
export type CertificateRevocation = ObjectOf<typeof CertificateRevocation>;
