import { Button, Spinner } from '@patternfly/react-core';
import { useInfiniteQuery } from '@tanstack/react-query';
import { useEffect, useMemo, useState } from 'react';
import { useLocation } from 'wouter';
import { useSearch } from 'wouter/use-browser-location';
import { Screen } from '../shell/screen.js';
import { Icons } from '../widgets/icons.js';
import { Notice } from '../widgets/notice.js';
import { Empty, Loaded } from '../widgets/states.js';
import { exactTime } from '../widgets/time.js';
import { DownloadButton } from './download-button.js';
import { fetchPage } from './report-pages.js';
import { ReportTable } from './report-table.js';
import { ReviewForm } from './review-form.js';
import { checksUse, parseReviewQuery, reviewLink, type ReviewQuery } from './review-query.js';

/** The screen loads so many rows by itself, and as many again on request. */
const ROWS_AT_A_TIME = 5_000;

const counted = (count: number, noun: string) => `${count.toLocaleString()} ${noun}${count === 1 ? '' : 's'}`;

export function ReviewScreen() {
  const [, navigate] = useLocation();
  const search = useSearch();
  const query = parseReviewQuery(new URLSearchParams(search));
  const [run, setRun] = useState(0);

  function submit(next: ReviewQuery) {
    navigate(reviewLink(next));
    setRun(run + 1);
  }

  return (
    <Screen title="Access review" subtitle="Who has which role, with groups expanded, and what needs a look.">
      <ReviewForm key={search} initial={query} onSubmit={submit} />
      <Report key={`${run} ${search}`} run={run} query={query} />
    </Screen>
  );
}

function Report({ query, run }: { query: ReviewQuery; run: number }) {
  const [wanted, setWanted] = useState(ROWS_AT_A_TIME);
  const report = useInfiniteQuery({
    queryKey: ['report', query, run],
    queryFn: ({ pageParam }) => fetchPage(query, pageParam),
    initialPageParam: undefined as string | undefined,
    getNextPageParam: (page) => page.continue,
    // A report describes one moment.
    staleTime: Infinity,
    gcTime: 0,
  });
  const { data, error, hasNextPage, isFetching, fetchNextPage } = report;
  const rows = useMemo(() => data?.pages.flatMap((page) => page.rows) ?? [], [data]);
  const loadsMore = hasNextPage && !error && rows.length < wanted;
  useEffect(() => {
    if (loadsMore && !isFetching) void fetchNextPage();
  }, [loadsMore, isFetching, fetchNextPage, data]);

  function loadMore() {
    setWanted(rows.length + ROWS_AT_A_TIME);
    void fetchNextPage();
  }

  return (
    <Loaded from={{ ...report, error: data ? undefined : error }} what="this review">
      {({ pages }) => {
        const last = pages.at(-1);
        const omitted = pages.reduce((sum, { systemRowsOmitted = 0 }) => sum + systemRowsOmitted, 0);
        const notes = [...new Set(pages.flatMap(({ notes = [] }) => notes))];
        const reached =
          last?.progress &&
          `${last.progress.projects.toLocaleString()} of ${counted(last.progress.total, 'project')}`;
        return (
          <>
            {query.show === 'unused' && !checksUse(query) && (
              <Notice title="Use is checked only for the present, and only with a period in “Unused for”." />
            )}
            {notes.length > 0 && (
              <Notice title="What this review cannot tell">
                {notes.map((note) => (
                  <div key={note}>{note}</div>
                ))}
              </Notice>
            )}
            {hasNextPage && !loadsMore && (
              <Notice title="This is only a part of the review">
                {error?.message ??
                  'The filter searches only the rows that are loaded. The download has them all.'}{' '}
                <Button variant="link" isInline isDisabled={isFetching} onClick={loadMore}>
                  Load more
                </Button>
              </Notice>
            )}
            <p className="subtle spaced" role="status">
              {loadsMore && <Spinner size="sm" aria-label="Loading more rows" />}{' '}
              {counted(rows.length, 'row')}
              {hasNextPage && ` so far${reached ? `, from ${reached}` : ''}`}, as of{' '}
              {exactTime(last?.at ?? 0)}.{omitted > 0 && ` Left out: ${counted(omitted, 'default grant')}.`}
            </p>
            <ReportTable
              rows={rows}
              hasUses={!!last?.usageSince}
              tools={<DownloadButton query={query} pages={pages} />}
              empty={!hasNextPage && <Empty title="No grants to show" icon={Icons.search} />}
            />
          </>
        );
      }}
    </Loaded>
  );
}
