/** The fields that the access reviews of `postern.io/v1` share. */
import { z } from 'zod';
import { POSTERN_API, REVIEW } from '../../schema/define-kind.js';
import { flag, oneOf, optionalText, optionalTexts, struct, text, time } from '../../schema/fields.js';
import { invalidValue } from '../../validation/field-errors.js';
import { dnsLabel } from '../../validation/name-rules.js';
import { policyRule } from '../rbac/roles.js';

export const POLICY_REVIEW = { ...REVIEW, ...POSTERN_API, owner: 'policy' } as const;

export const at = time(
  'Answers as of this time. A future one applies the expiries until then to the present policy.',
);

export const cluster = optionalText("Answers for this Kubernetes cluster, and not for Postern's own API.");

export function checkCluster({ cluster: name }: { cluster?: string | undefined }) {
  const problem = name === undefined ? undefined : dnsLabel(name);
  return problem ? [invalidValue('spec.cluster', name, problem)] : [];
}

export const notes = optionalTexts('What this answer cannot take into account, for people.');

export const subjectReference = struct('Who a binding names.', {
  kind: oneOf(['User', 'Group', 'ServiceAccount'], 'What the name stands for.'),
  name: text('The name.'),
  namespace: optionalText("A service account's project."),
});
export type SubjectReference = z.output<typeof subjectReference>;

export const link = {
  hidden: flag('Set if the caller may not read the binding. Its name, role and rule are then left out.'),
  subject: subjectReference.optional(),
  default: flag(
    'Set if Postern itself makes this grant, as a part of its default policy or of every project.',
  ),
  binding: struct('The binding.', {
    kind: oneOf(['RoleBinding', 'ClusterRoleBinding'], 'Whether it applies in one project or everywhere.'),
    name: optionalText('Its name.'),
    namespace: optionalText('Its project.'),
    inUserProjects: flag('Set if this stands for the binding of this name that every user project has.'),
    createdBy: optionalText('Who created it.'),
    createdAt: time('When it was created.'),
    subjectAddedBy: optionalText('Who added the subject, if that happened later.'),
    subjectAddedAt: time('When the subject was added, if that happened later.'),
    expiresAt: time('When it expires.'),
    clusters: optionalTexts('If it names clusters, it grants its role only on those.'),
    reason: optionalText('Why it was granted, as its annotation postern.io/reason says.'),
    request: optionalText('The AccessRequest whose approval gave it to the subject.'),
    approvedBy: optionalText('Who approved that request, according to the log.'),
    changedBy: optionalText('Who last changed its expiry, its clusters or its reason.'),
    changedAt: time('When that happened.'),
    revokedBy: optionalText('In an answer about the past: who has revoked the grant since.'),
    revokedAt: time('When that took effect.'),
    truncated: flag('Set if its history is too long to tell all of the above.'),
  }),
  role: struct('The role that it grants.', {
    kind: oneOf(['Role', 'ClusterRole'], 'A Role belongs to the project of the binding.'),
    name: text('Its name.'),
  }).optional(),
};

export const accessPath = struct('One way from a subject to a rule.', {
  ...link,
  disabled: flag('In a who-can answer: set if the subject is a disabled user, who is denied for now.'),
  rule: policyRule.optional().describe('The rule of the role that applies.'),
  through: struct(
    "Where the subject is a holders' group: the cluster binding that makes a member.",
    link,
  ).optional(),
});
export type AccessPath = z.output<typeof accessPath>;

export const continueToken = z
  .string()
  .regex(/^[\w-]{1,8192}$/, "must be an earlier answer's status.continue")
  .optional()
  .describe("An earlier answer's status.continue.");

export const grantsPerPage = z.int().min(1).max(1_000).optional().describe('The most grants in one answer.');

export const objectIdentity = z.object({
  apiVersion: text('Its group and version.'),
  kind: text('Its kind.'),
  name: text('Its name.'),
  namespace: optionalText('Its project.'),
});
