import { Label, LabelGroup } from '@patternfly/react-core';
import type { ReportFlag, ReportRow } from '@postern/api';
import { type ReactNode, useMemo } from 'react';
import { Link } from 'wouter';
import { ClustersLabel } from '../members/clusters-label.js';
import { SubjectName } from '../members/subject-name.js';
import { subjectLabel } from '../members/subjects.js';
import { RoleLink } from '../roles/role-link.js';
import { links } from '../shell/links.js';
import { type Column, DataTable } from '../widgets/data-table.js';
import { Time } from '../widgets/time.js';
import { FLAG_LABELS } from './review-query.js';

type Row = ReportRow & { key: string };

const COLORS = {
  unused: 'yellow',
  disabled: 'red',
  missing: 'orange',
  'missing-role': 'orange',
  'permanent-admin': 'purple',
  'permanent-project-admin': 'grey',
} as const satisfies Record<ReportFlag, string>;

const detail = (text: string | undefined | false) => text && <div className="subtle clamped">{text}</div>;

const unlessHidden = ({ unknown }: Row, content: ReactNode) =>
  unknown?.includes('binding') ? <span className="subtle">Hidden</span> : content;

function Who({ row: { subject, group, unknown, flags } }: { row: Row }) {
  const name = <SubjectName subject={subject} />;
  const hasPage = subject.kind === 'User' && !subject.name.includes(':') && !unknown?.includes('existence');
  return (
    <>
      {hasPage && !flags.includes('missing') ? <Link href={links.user(subject.name)}>{name}</Link> : name}
      {detail(group && `In the group ${group}`)}
      {detail(unknown?.includes('members') && 'Members hidden')}
    </>
  );
}

const LAST_USED: Column<Row> = {
  title: 'Last used',
  cell: (row) =>
    unlessHidden(
      row,
      row.lastUsedAt ? <Time at={row.lastUsedAt} past /> : <span className="subtle">No record</span>,
    ),
};

const COLUMNS: Column<Row>[] = [
  { title: 'Who', cell: (row) => <Who row={row} /> },
  {
    title: 'Project',
    cell: ({ project }) => (project ? <Link href={links.project(project)}>{project}</Link> : 'All projects'),
  },
  {
    title: 'Role',
    cell: ({ role, project, clusters, binding, holderOf }) => (
      <>
        <RoleLink role={role} project={project} /> <ClustersLabel names={clusters} />
        {detail(holderOf ? `As a holder of ${holderOf.role}` : binding && `Binding ${binding}`)}
      </>
    ),
  },
  {
    title: 'Granted by',
    cell: (row) =>
      unlessHidden(
        row,
        <>
          {row.grantedBy ?? <span className="subtle">Unknown</span>}
          {detail(row.changedBy && row.changedBy !== row.grantedBy && `Changed by ${row.changedBy}`)}
          {detail(row.reason)}
        </>,
      ),
  },
  {
    title: 'Expires',
    cell: (row) => (row.expiresAt ? <Time at={row.expiresAt} /> : unlessHidden(row, 'Never')),
  },
  LAST_USED,
  {
    title: 'Flags',
    cell: ({ flags }) =>
      flags.length > 0 && (
        <LabelGroup numLabels={flags.length} aria-label="Flags">
          {flags.map((flag) => (
            <Label key={flag} isCompact color={COLORS[flag]}>
              {FLAG_LABELS[flag]}
            </Label>
          ))}
        </LabelGroup>
      ),
  },
];

const filterTexts = (row: Row) => [
  subjectLabel(row.subject),
  row.project,
  row.role?.name,
  row.binding,
  row.group,
  row.grantedBy,
  row.reason,
  ...(row.clusters ?? []),
  ...row.flags.map((flag) => FLAG_LABELS[flag]),
];

interface Props {
  rows: readonly ReportRow[];
  hasUses: boolean;
  tools: ReactNode;
  empty: ReactNode;
}

export function ReportTable({ rows, hasUses, tools, empty }: Props) {
  const keyed = useMemo(() => rows.map((row, index) => ({ ...row, key: String(index) })), [rows]);
  return (
    <DataTable
      label="grants"
      rows={keyed}
      columns={COLUMNS.filter((column) => hasUses || column !== LAST_USED)}
      keyOf={({ key }) => key}
      filterTexts={filterTexts}
      tools={tools}
      empty={empty}
    />
  );
}
