import type { AccessPath, WhoCanReview } from '@postern/api';
import { ClustersLabel } from '../members/clusters-label.js';
import { ExpiryLabel } from '../members/expiry-label.js';
import { SubjectName } from '../members/subject-name.js';
import { subjectLabel } from '../members/subjects.js';
import { RoleLink } from '../roles/role-link.js';
import { DataTable, type Column } from '../widgets/data-table.js';
import { Icons } from '../widgets/icons.js';
import { Notice } from '../widgets/notice.js';
import { Empty } from '../widgets/states.js';
import { Time } from '../widgets/time.js';
import { Notes } from './notes.js';

type Row = AccessPath & { key: string; project?: string; clusters?: string[] };

const COLUMNS: Column<Row>[] = [
  { title: 'Who', cell: ({ subject }) => subject && <SubjectName subject={subject} /> },
  {
    title: 'Role',
    cell: ({ role, project, clusters }) => (
      <>
        <RoleLink role={role} project={project} /> <ClustersLabel names={clusters} />
      </>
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
  {
    title: 'Expires',
    cell: ({ binding: { expiresAt } }) => expiresAt && <ExpiryLabel inColumn at={expiresAt} />,
  },
];

const filterTexts = ({ subject, role, binding }: Row) => [
  subject && subjectLabel(subject),
  role?.name,
  binding.name,
];

export function WhoCan({ answer: { status } }: { answer: WhoCanReview }) {
  const rows = [...(status?.grants ?? []), ...(status?.onClusters ?? [])].map((path, index) => ({
    // A member of a role holders' group is shown with the binding that makes them a member.
    ...(path.through ?? path),
    role: path.role,
    project: path.binding.namespace,
    clusters: path.through?.binding.clusters ?? path.binding.clusters,
    key: String(index),
  }));
  return (
    <>
      {status?.truncated && <Notice title="There are too many grants to list them all" />}
      <Notes notes={status?.notes} />
      <DataTable
        label="grants"
        rows={rows}
        columns={COLUMNS}
        keyOf={({ key }) => key}
        filterTexts={filterTexts}
        empty={<Empty title="No binding allows this" icon={Icons.denied} />}
      />
    </>
  );
}
