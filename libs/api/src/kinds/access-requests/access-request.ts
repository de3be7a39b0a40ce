import { z } from 'zod';
import { MAX_CLUSTERS_OF_BINDING } from '../../clusters.js';
import type { ObjectOf } from '../../kind.js';
import { defineKind, eventsOf, POSTERN_API } from '../../schema/define-kind.js';
import { flag, oneOf, optionalText, struct, text, time } from '../../schema/fields.js';
import type { FieldError } from '../../status.js';
import { AGE, formatAge } from '../../tables/age.js';
import { checkName, checkNames, errorIf, forbiddenField } from '../../validation/field-errors.js';
import { required, tooLong } from '../../validation/field-errors.js';
import { dnsLabel, pathSegment } from '../../validation/name-rules.js';

const DAY_SECONDS = 86_400;
const MAX_DURATION_DAYS = 90;
const MAX_WAIT_DAYS = 14;
const DEFAULT_WAIT_DAYS = 3;

/** For a reason, and for a decision's comment. */
export const MAX_REQUEST_TEXT_LENGTH = 500;

const seconds = (maxDays: number) =>
  z
    .int()
    .min(1, 'must be at least 1 second')
    .max(maxDays * DAY_SECONDS, `must be at most ${maxDays} days`);

export const grantSeconds = seconds(MAX_DURATION_DAYS);

/** A role, and where it applies. */
const requestedRole = {
  role: struct('The role.', {
    kind: z.enum(['ClusterRole', 'Role']).default('ClusterRole').describe('A Role is one of the project.'),
    name: text('The name of the role.'),
  }),
  project: optionalText('The project in which the role applies.'),
  clusterWide: flag('Set in place of a project, for a role in all projects.'),
  clusters: z
    .array(z.string())
    .max(MAX_CLUSTERS_OF_BINDING)
    .optional()
    .describe('The only connected clusters on which the role applies.'),
};

export const accessOffer = z.object(requestedRole);
export type AccessOffer = z.output<typeof accessOffer>;

export const accessRequestSpec = struct('What is requested. It cannot change.', {
  ...requestedRole,
  durationSeconds: grantSeconds.describe('How long the role is needed, counted from the approval.'),
  reason: text('Why, in one line. The approver sees it, and the binding keeps it.'),
  waitSeconds: seconds(MAX_WAIT_DAYS)
    .default(DEFAULT_WAIT_DAYS * DAY_SECONDS)
    .describe('After how long the request expires, if nobody decides.'),
});
export type AccessRequestSpec = z.output<typeof accessRequestSpec>;

export const accessRequestStatus = struct('Set by the server.', {
  state: oneOf(['Pending', 'Approved', 'Denied', 'Withdrawn', 'Expired'], 'Only Pending can change.'),
  requester: struct('Who made the request, and gets the role.', {
    name: text('The user name.'),
    uid: optionalText("The User's UID. A certificate's holder may have no User."),
  }),
  projectUID: optionalText('The UID of the project, so that a later one of its name is not affected.'),
  expiresAt: text('From when a pending request can no longer be approved.'),
  closedAt: time('When it was approved, denied or withdrawn.'),
  closedBy: optionalText('Who did that.'),
  comment: optionalText('What they said.'),
  binding: struct('What the approval created. It may have been changed or deleted since.', {
    name: text('The name of the binding.'),
    uid: text('Its UID.'),
    expiresAt: text('The expiry that it was given.'),
  }).optional(),
});
export type AccessRequestStatus = z.output<typeof accessRequestStatus>;

/** It is not an object of the project, because its requester has no rights there, and must not use up the quota. */
export const AccessRequest = defineKind({
  ...POSTERN_API,
  kind: 'AccessRequest',
  verbs: ['create', 'delete', 'get', 'list', 'watch'],
  owner: 'policy',
  storage: { type: 'log', events: eventsOf('access-request', 'approved', 'denied', 'withdrawn', 'expired') },
  description: 'Asks for a role for a limited time. The server chooses its name.',
  fields: { spec: accessRequestSpec, status: accessRequestStatus.optional() },
  validate: ({ spec }) => checkSpec(spec),
  selectableFields: ['spec.project', 'status.state', 'status.requester.name'],
  columns: [
    { name: 'Requester', cell: ({ status }) => status?.requester.name ?? '' },
    { name: 'Role', cell: ({ spec }) => `${spec.role.kind}/${spec.role.name}` },
    { name: 'Project', cell: ({ spec }) => spec.project ?? '<cluster-wide>' },
    { name: 'For', cell: ({ spec }) => formatAge(spec.durationSeconds * 1000) },
    { name: 'State', cell: ({ status }, now) => (status ? requestStateAt(status, now) : '') },
    AGE,
    { name: 'Clusters', wide: true, cell: ({ spec }) => spec.clusters?.join(',') ?? '' },
    { name: 'Reason', wide: true, cell: ({ spec }) => spec.reason },
  ],
});
export type AccessRequest = ObjectOf<typeof AccessRequest>;

/** A request expires on time, whether or not that has been recorded yet. */
export function requestStateAt(status: AccessRequestStatus, now: number): AccessRequestStatus['state'] {
  return status.state === 'Pending' && Date.parse(status.expiresAt) <= now ? 'Expired' : status.state;
}

function checkSpec({ role, project, clusterWide, clusters = [], reason }: AccessRequestSpec): FieldError[] {
  return [
    ...checkName('spec.role.name', role.name, pathSegment),
    ...checkName('spec.project', project, dnsLabel),
    ...errorIf(!project && !clusterWide, required('spec.project', 'name a project, or set clusterWide')),
    ...errorIf(!!project && !!clusterWide, forbiddenField('spec.clusterWide', 'a project is named too')),
    ...errorIf(
      role.kind === 'Role' && !!clusterWide,
      forbiddenField('spec.role.kind', 'a Role applies only in its project'),
    ),
    ...checkNames('spec.clusters', clusters, dnsLabel),
    ...errorIf(reason.trim() === '', required('spec.reason')),
    ...errorIf(
      reason.length > MAX_REQUEST_TEXT_LENGTH,
      tooLong('spec.reason', MAX_REQUEST_TEXT_LENGTH, 'characters'),
    ),
  ];
}
