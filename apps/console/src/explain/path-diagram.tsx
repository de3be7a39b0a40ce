import type { AccessPath, SubjectReference } from '@postern/api';
import type { ComponentType, ReactNode } from 'react';
import { ClustersLabel } from '../members/clusters-label.js';
import { ExpiryLabel } from '../members/expiry-label.js';
import { SUBJECT_ICONS } from '../members/subject-name.js';
import { KIND_LABELS, subjectLabel } from '../members/subjects.js';
import { RoleLink } from '../roles/role-link.js';
import { Icons } from '../widgets/icons.js';
import { Time } from '../widgets/time.js';
import { RevokedLabel } from './revoked-label.js';
import { ruleText } from './rule-text.js';

interface Props {
  path: AccessPath;
  /** The user that the explanation is about. */
  user?: string;
  resource?: string;
  isNearMiss?: boolean;
}

/** One path to a permission, from left to right: user, group, binding, role, rule. */
export function PathDiagram({ path, user, resource, isNearMiss }: Props) {
  const { through, subject, role, rule } = path;
  const first = (through ?? path).subject;
  const text = rule && ruleText(rule, resource);
  return (
    <ol className={isNearMiss ? 'path near-miss' : 'path'} aria-label="Path">
      {user && (!first || first.kind === 'Group') && <SubjectStep subject={{ kind: 'User', name: user }} />}
      {through?.subject && <SubjectStep subject={through.subject} />}
      {through && <BindingStep binding={through.binding} />}
      {subject && <SubjectStep subject={subject} />}
      <BindingStep binding={path.binding} />
      {role && (
        <Step icon={Icons.role} kind={role.kind === 'Role' ? 'Role' : 'Cluster role'}>
          <RoleLink role={role} project={path.binding.namespace} />
        </Step>
      )}
      {text && (
        <Step icon={Icons.rule} kind="Rule" details={`on ${text.targets}`}>
          {text.verbs}
        </Step>
      )}
    </ol>
  );
}

function SubjectStep({ subject }: { subject: SubjectReference }) {
  return (
    <Step icon={SUBJECT_ICONS[subject.kind]} kind={KIND_LABELS[subject.kind]}>
      {subjectLabel(subject)}
    </Step>
  );
}

function BindingStep({ binding }: Pick<AccessPath, 'binding'>) {
  const { name, namespace, createdBy, createdAt, subjectAddedBy, subjectAddedAt, expiresAt } = binding;
  const kind =
    binding.kind === 'ClusterRoleBinding'
      ? 'Cluster binding'
      : `Binding${namespace ? ` in ${namespace}` : ''}`;
  if (!name)
    return (
      <Step icon={Icons.lock} kind={kind} details="You may not read this binding.">
        Hidden
      </Step>
    );
  const details = (
    <>
      {binding.reason && <div>Reason: {binding.reason}</div>}
      {createdBy && (
        <div>
          {binding.approvedBy ? 'Request approved' : 'Created'} by {createdBy} <Time past at={createdAt} />
        </div>
      )}
      {subjectAddedBy && (
        <div>
          Added to it by {subjectAddedBy} <Time past at={subjectAddedAt} />
        </div>
      )}
      {binding.changedBy && (
        <div>
          Changed by {binding.changedBy} <Time past at={binding.changedAt} />
        </div>
      )}
      <ClustersLabel names={binding.clusters} />
      {binding.revokedAt ? <RevokedLabel binding={binding} /> : expiresAt && <ExpiryLabel at={expiresAt} />}
    </>
  );
  return (
    <Step icon={Icons.binding} kind={kind} details={details}>
      {name}
    </Step>
  );
}

interface StepProps {
  icon: ComponentType;
  kind: string;
  details?: ReactNode;
  children: ReactNode;
}

function Step({ icon: Icon, kind, details, children }: StepProps) {
  return (
    <li>
      <div className="step-kind">
        <Icon /> {kind}
      </div>
      <div className="step-name">{children}</div>
      <div className="step-details">{details}</div>
    </li>
  );
}
