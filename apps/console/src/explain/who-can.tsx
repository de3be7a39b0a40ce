import { Alert } from '@patternfly/react-core';
import type { AccessPath, WhoCanReview } from '@postern/api';
import { Link } from 'wouter';
import { ExpiryLabel } from '../members/expiry-label.js';
import { SubjectName } from '../members/subject-name.js';
import { subjectLabel } from '../members/subjects.js';
import { links } from '../shell/links.js';
import { DataTable, type Column } from '../widgets/data-table.js';
import { Icons } from '../widgets/icons.js';
import { Empty } from '../widgets/states.js';
import { Time } from '../widgets/time.js';

type Row = AccessPath & { key: string };

const COLUMNS: Column<Row>[] = [
  { title: 'Who', cell: ({ subject }) => subject && <SubjectName subject={subject} /> },
  {
    title: 'Role',
    cell: ({ role, binding }) =>
      role ? (
        <Link href={links.role(role, binding.namespace)}>{role.name}</Link>
      ) : (
        <span className="subtle">Not visible to you</span>
      ),
  },
  {
    title: 'Through',
    cell: ({ binding: { kind, name = '' } }) =>
      `${kind === 'RoleBinding' ? 'Binding' : 'Cluster binding'} ${name}`,
  },
  {
    title: 'Granted',
    cell: ({ binding: { createdBy, createdAt, subjectAddedBy = createdBy, subjectAddedAt = createdAt } }) =>
      subjectAddedBy && (
        <>
          <Time past at={subjectAddedAt} /> by {subjectAddedBy}
        </>
      ),
  },
  { title: 'Expires', cell: ({ binding: { expiresAt } }) => expiresAt && <ExpiryLabel at={expiresAt} /> },
];

const textsOf = ({ subject, role, binding }: Row) => [
  subject && subjectLabel(subject),
  role?.name,
  binding.name,
];

export function WhoCan({ answer: { status } }: { answer: WhoCanReview }) {
  const rows = (status?.grants ?? []).map((path, index) => ({
    ...path,
    subject: (path.through ?? path).subject,
    key: String(index),
  }));
  return (
    <>
      {status?.truncated && (
        <Alert
          className="notice"
          component="p"
          isInline
          variant="warning"
          title="There are too many grants to list them all"
        />
      )}
      <DataTable
        label="grants"
        rows={rows}
        columns={COLUMNS}
        keyOf={({ key }) => key}
        textsOf={textsOf}
        empty={<Empty title="No binding allows this" icon={Icons.refused} />}
      />
    </>
  );
}
