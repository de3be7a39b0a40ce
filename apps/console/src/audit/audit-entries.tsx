import { Button, Label, type LabelProps } from '@patternfly/react-core';
import type { AuditEntry, AuditType } from '@postern/api';
import { useInfiniteQuery } from '@tanstack/react-query';
import { create } from '../api/request.js';
import { auditSearches } from '../api/resources.js';
import { serverNow } from '../api/server-clock.js';
import { Rows, type Column } from '../widgets/data-table.js';
import { Icons } from '../widgets/icons.js';
import { Notice } from '../widgets/notice.js';
import { Empty, Loaded } from '../widgets/states.js';
import { exactTime } from '../widgets/time.js';
import { specOf, TYPE_LABELS, type AuditFilter } from './audit-filter.js';

const PAGE_SIZE = 50;
const shortTime = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'medium' });

const COLORS: Partial<Record<AuditType, LabelProps['color']>> = {
  'login-failed': 'red',
  refusal: 'red',
  'entries-lost': 'red',
  'secret-read': 'orange',
  change: 'blue',
  'cluster-write': 'blue',
};

function What({ entry }: { entry: AuditEntry }) {
  const { type, action, summary, cluster, code, reason, count, lastTime } = entry;
  const details = [
    cluster && `On ${cluster}`,
    code !== undefined && `HTTP ${code}`,
    type === 'cluster-write' && !summary && code === undefined && 'No response',
    lastTime && `${count.toLocaleString()} times until ${shortTime.format(new Date(lastTime))}`,
  ].filter(Boolean);
  return (
    <>
      {type === 'entries-lost' ? 'Could not be stored' : summary ? 'More requests, only counted' : action}
      {details.length > 0 && <div className="subtle">{details.join(' · ')}</div>}
      {reason && (
        <details>
          <summary>Reason</summary>
          {reason}
        </details>
      )}
    </>
  );
}

const COLUMNS: Column<AuditEntry>[] = [
  {
    title: 'Time',
    cell: ({ time }) => (
      <time dateTime={time} title={exactTime(time)} style={{ whiteSpace: 'nowrap' }}>
        {shortTime.format(new Date(time))}
      </time>
    ),
  },
  {
    title: 'Type',
    cell: ({ type }) => (
      <Label isCompact color={COLORS[type]}>
        {TYPE_LABELS[type]}
      </Label>
    ),
  },
  {
    title: 'User',
    cell: ({ user, impersonator, address }) => (
      <>
        {user ?? <span className="subtle">Unknown</span>}
        {impersonator && <div className="subtle">Impersonated by {impersonator}</div>}
        {address && <div className="subtle">{address}</div>}
      </>
    ),
  },
  { title: 'Project', cell: ({ project }) => (project === '*' ? 'All projects' : project) },
  { title: 'What', cell: (entry) => <What entry={entry} /> },
];

export function AuditEntries({ filter }: { filter: AuditFilter }) {
  const search = useInfiniteQuery({
    queryKey: ['audit', filter],
    queryFn: ({ pageParam }) =>
      create(auditSearches, {
        spec: { ...specOf(filter, serverNow()), limit: PAGE_SIZE, continue: pageParam },
      }),
    initialPageParam: undefined as string | undefined,
    getNextPageParam: ({ status }) => status?.continue,
  });
  return (
    <Loaded from={search} what="the audit trail">
      {({ pages }) => {
        const entries = pages.flatMap(({ status }) => status?.entries ?? []);
        const notes = [...new Set(pages.flatMap(({ status }) => status?.notes ?? []))];
        return (
          <>
            {notes.length > 0 && <Notice title="This may be incomplete">{notes.join(' ')}</Notice>}
            {entries.length > 0 ? (
              <div className="spaced">
                <Rows
                  label="audit entries"
                  rows={entries}
                  columns={COLUMNS}
                  keyOf={({ id }) => id}
                  filterTexts={() => []}
                />
              </div>
            ) : (
              <Empty
                title={search.hasNextPage ? 'Nothing among the newest entries' : 'No entries match'}
                icon={Icons.search}
              />
            )}
            {search.hasNextPage && (
              <Button
                variant="secondary"
                isLoading={search.isFetchingNextPage}
                onClick={() => void search.fetchNextPage()}
              >
                Search older entries
              </Button>
            )}
          </>
        );
      }}
    </Loaded>
  );
}
