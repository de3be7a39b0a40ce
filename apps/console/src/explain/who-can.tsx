import { Button, Label } from '@patternfly/react-core';
import type { AccessPath, SubjectReference, WhoCanReview } from '@postern/api';
import { Link } from 'wouter';
import { ClustersLabel } from '../members/clusters-label.js';
import { ExpiryLabel } from '../members/expiry-label.js';
import { SubjectName } from '../members/subject-name.js';
import { accountUserName, subjectLabel } from '../members/subjects.js';
import { RoleLink } from '../roles/role-link.js';
import { links } from '../shell/links.js';
import { DataTable, type Column } from '../widgets/data-table.js';
import { Icons } from '../widgets/icons.js';
import { Notice } from '../widgets/notice.js';
import { Empty } from '../widgets/states.js';
import { useSystemSwitch } from '../widgets/system-switch.js';
import { Time } from '../widgets/time.js';
import { BindingPlace } from './binding-place.js';
import { Notes } from './notes.js';
import { RevokedLabel } from './revoked-label.js';

/** `holder` is the path itself, or for a role holders' group the binding that makes a member. */
type Row = AccessPath & { key: string; holder: NonNullable<AccessPath['through']> };

const EVERYONE = /^system:(authenticated(:oauth)?|unauthenticated|serviceaccounts)$/;
const KIND_ORDER = { User: 0, Group: 1, ServiceAccount: 2 };

/** A default grant to everyone is no system row, because it changes the answer for every person. */
const isSystem = (row: Row) =>
  !!row.default && !!row.holder.default && !EVERYONE.test(row.holder.subject?.name ?? '');
const rankOf = (row: Row) => (isSystem(row) ? 3 : KIND_ORDER[row.holder.subject?.kind ?? 'Group']);
const labelOf = ({ holder: { subject } }: Row) => (subject ? subjectLabel(subject) : '');
const peopleFirst = (a: Row, b: Row) => rankOf(a) - rankOf(b) || labelOf(a).localeCompare(labelOf(b));

function pageOf(subject: SubjectReference): string {
  if (subject.kind === 'Group') return links.group(subject.name);
  return links.user(subject.kind === 'User' ? subject.name : accountUserName(subject));
}

const WHO: Column<Row> = {
  title: 'Who',
  cell: ({ holder: { subject }, disabled }) =>
    subject && (
      <>
        <Link href={pageOf(subject)}>
          <SubjectName subject={subject} />
        </Link>{' '}
        {disabled && (
          <Label isCompact color="red">
            Disabled
          </Label>
        )}
      </>
    ),
};

const PROJECT: Column<Row> = { title: 'Project', cell: ({ binding }) => <BindingPlace binding={binding} /> };

const DETAILS: Column<Row>[] = [
  {
    title: 'Role',
    cell: ({ role, binding, holder }) => (
      <>
        <RoleLink role={role} project={binding.namespace} />{' '}
        <ClustersLabel names={holder.binding.clusters ?? binding.clusters} />
      </>
    ),
  },
  {
    title: 'Through',
    cell: ({
      holder: {
        binding: { kind, name = '' },
      },
    }) => `${kind === 'RoleBinding' ? 'Binding' : 'Cluster binding'} ${name}`,
  },
  {
    title: 'Granted',
    cell: ({ holder }) => {
      const { createdBy, createdAt, subjectAddedBy = createdBy, subjectAddedAt = createdAt } = holder.binding;
      return (
        subjectAddedBy && (
          <>
            <Time past at={subjectAddedAt} /> by {subjectAddedBy}
          </>
        )
      );
    },
  },
  {
    title: 'Expires',
    cell: ({ holder: { binding } }) =>
      binding.revokedAt ? (
        <RevokedLabel binding={binding} />
      ) : (
        binding.expiresAt && <ExpiryLabel inColumn at={binding.expiresAt} />
      ),
  },
];

const filterTexts = (row: Row) => [
  labelOf(row),
  row.role?.name,
  row.holder.binding.name,
  row.binding.namespace,
];

interface Props {
  pages: readonly WhoCanReview[];
  /** Set while there are more pages. */
  more?: { load: () => void; isLoading: boolean } | undefined;
}

export function WhoCan({ pages, more }: Props) {
  const statuses = pages.flatMap(({ status }) => status ?? []);
  const all = statuses
    .flatMap(({ grants, onClusters = [] }) => [...grants, ...onClusters])
    .map((path, index) => ({ ...path, holder: path.through ?? path, key: String(index) }))
    .sort(peopleFirst);
  const { shown, toggle } = useSystemSwitch("Postern's default grants", all, isSystem);
  const nothing = more
    ? 'None so far'
    : toggle
      ? "Only Postern's default grants allow this"
      : 'No binding allows this';
  return (
    <>
      {statuses.some(({ truncated }) => truncated) && (
        <Notice title="There are too many grants to list them all" />
      )}
      <Notes notes={[...new Set(statuses.flatMap(({ notes = [] }) => notes))]} />
      {more && (
        <Notice title="Not all projects have been searched yet">
          <Button variant="link" isInline isLoading={more.isLoading} onClick={more.load}>
            Search more projects
          </Button>
        </Notice>
      )}
      <DataTable
        label="grants"
        rows={shown}
        columns={[WHO, ...(pages[0]?.spec.allProjects ? [PROJECT] : []), ...DETAILS]}
        keyOf={({ key }) => key}
        filterTexts={filterTexts}
        tools={toggle}
        empty={<Empty title={nothing} icon={Icons.denied} />}
      />
    </>
  );
}
