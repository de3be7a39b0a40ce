import { isDeepStrictEqual } from 'node:util';
import { IssuedCertificate, KINDS, LoginSession, Namespace, OAuthAccessToken } from '@postern/api';
import { ClusterRoleBinding, OAuthAuthorizeToken, RefreshToken, RoleBinding } from '@postern/api';
import { auditId, shortened } from '@postern/audit';
import { type AuditDetails, type PosternEvent, systemOrigin } from '@postern/contracts';
import { column, historyTable, indexed } from '@postern/event-store';
import { standardBindingOf } from '../defaults/standard-bindings.js';

const SYSTEM_ACTOR = systemOrigin('').actor.name;

/** Their names are enough to revoke them, so an entry says only whose they are. */
const CREDENTIAL_KINDS = [OAuthAccessToken, OAuthAuthorizeToken, RefreshToken, LoginSession].map(
  ({ kind }) => kind,
);

/** The steps of a person's own login or refresh. The login and the token have entries. */
const LOGIN_STEPS = [
  'authorization-code.issued',
  'authorization-code.redeemed',
  'refresh-token.issued',
  'refresh-token.rotated',
  'session.started',
  'session.updated',
];

type Credential = Partial<
  Pick<OAuthAccessToken, 'userName' | 'clientName'> & Pick<IssuedCertificate, 'user'>
>;

const MAX_SUBJECTS = 5;

/** Such as `(edit for ana, ops)`. A binding's name need not say what it grants. */
function grantOf({ roleRef, subjects }: RoleBinding): string {
  const names = subjects.slice(0, MAX_SUBJECTS).map(({ name }) => name);
  const more = subjects.length > names.length ? ` and ${subjects.length - names.length} more` : '';
  return `(${roleRef.name} for ${names.join(', ') || 'nobody'}${more})`;
}

/** Every project has these, and Postern would restore them, so creating one gives nobody anything. */
function isStandard(binding: RoleBinding): boolean {
  const grantsOf = ({ roleRef, subjects }: RoleBinding) => [
    [roleRef.kind, roleRef.name],
    subjects.map(({ kind, name, namespace }) => [kind, name, namespace]),
  ];
  const standard = standardBindingOf(binding);
  return !!standard && isDeepStrictEqual(grantsOf(standard), grantsOf(binding));
}

/** Returns nothing for an event that the audit leaves out. */
function auditDetailsOf({ type, data }: PosternEvent): AuditDetails | undefined {
  const { actor, impersonator, requestId, object } = data;
  const { kind, metadata } = object;
  const { userName, clientName, user: holder = userName } = object as Credential;
  // A request can claim such a name, by impersonation or with a certificate.
  if (actor.name.startsWith(SYSTEM_ACTOR) && !requestId) return undefined;
  if (LOGIN_STEPS.includes(type) && userName === actor.name && !impersonator) return undefined;
  if (type === 'role-binding.created' && isStandard(object as RoleBinding)) return undefined;

  const [noun = '', verb = ''] = type.split('.');
  const isCredential = CREDENTIAL_KINDS.includes(kind);
  const words = [
    `${verb} ${noun}`,
    !isCredential && metadata.name,
    (kind === RoleBinding.kind || kind === ClusterRoleBinding.kind) && grantOf(object as RoleBinding),
    (isCredential || kind === IssuedCertificate.kind) && `of ${holder ?? ''}`,
    isCredential && clientName && `for ${clientName}`,
  ];
  return {
    type: type === 'token.issued' || type === 'certificate.created' ? 'token-issued' : 'change',
    user: shortened(actor.name),
    impersonator: impersonator && shortened(impersonator.name),
    project: kind === Namespace.kind ? metadata.name : metadata.namespace,
    action: shortened(words.filter(Boolean).join(' ')),
    kind,
    requestId,
  };
}

interface Change {
  time: number;
  position: number;
  details: AuditDetails;
}

const searchedBy = (of: (details: AuditDetails) => string | undefined) => ({
  ...indexed(column.key(({ details }: Change) => of(details))),
  thenBy: 'id',
});

/** An index of the log by who made each change. It is part of the projection, so it cannot miss an event. */
export const AUDIT_CHANGES = historyTable<Change>({
  name: 'audit_changes',
  kindNames: KINDS.filter(({ storage }) => storage.type === 'log').map(({ kind }) => kind),
  primaryKey: ['id'],
  columns: {
    id: column.name(({ time, position }) => auditId(time, String(position).padStart(15, '0'))),
    type: searchedBy(({ type }) => type),
    userName: searchedBy(({ user }) => user),
    impersonator: searchedBy(({ impersonator }) => impersonator),
    project: searchedBy(({ project }) => project),
    position: column.number(({ position }) => position),
    count: column.number(() => 1),
    lastTime: column.number(({ time }) => time),
    details: column.json(({ details }) => details),
  },
  entriesOf(event) {
    const details = auditDetailsOf(event);
    return details ? [{ time: Date.parse(event.time), position: event.data.position, details }] : [];
  },
});
