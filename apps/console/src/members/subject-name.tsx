import type { SubjectReference } from '@postern/api';
import { Link } from 'wouter';
import { Icons } from '../widgets/icons.js';
import { KIND_LABELS, subjectLabel } from './subjects.js';

export const SUBJECT_ICONS = { User: Icons.user, Group: Icons.group, ServiceAccount: Icons.account };

export function SubjectName({ subject, href }: { subject: SubjectReference; href?: string }) {
  const Icon = SUBJECT_ICONS[subject.kind];
  return (
    <span className="with-icon">
      <Icon title={KIND_LABELS[subject.kind]} />
      {href ? <Link href={href}>{subjectLabel(subject)}</Link> : <span>{subjectLabel(subject)}</span>}
    </span>
  );
}
