import { Button, Title } from '@patternfly/react-core';
import type { RecordedChange } from '@postern/api';
import { useInfiniteQuery } from '@tanstack/react-query';
import { create } from '../api/request.js';
import { changeHistories, type Resource } from '../api/resources.js';
import type { Query } from '../api/use-live.js';
import { POLL_INTERVAL_MS, useRefetchOn } from '../api/use-refetch-on.js';
import { Icons } from '../widgets/icons.js';
import { Notice } from '../widgets/notice.js';
import { Empty, Loaded } from '../widgets/states.js';
import { Time } from '../widgets/time.js';
import { linesOf, nounOf, verbOf } from './format.js';

const PAGE_SIZE = 50;
const MAX_LINES_SHOWN = 6;

interface Props {
  /** The `spec` of a ChangeHistory. */
  of: object;
  /** The lists whose changes are likely to add to the history. */
  refetchOn: Query<unknown>[];
  filter?: (change: RecordedChange) => boolean;
}

export function Timeline({ of, refetchOn, filter = () => true }: Props) {
  const history = useInfiniteQuery({
    queryKey: ['history', of],
    queryFn: ({ pageParam }) =>
      create(changeHistories, { spec: { ...of, limit: PAGE_SIZE, continue: pageParam } }),
    initialPageParam: undefined as string | undefined,
    getNextPageParam: ({ status }) => status?.continue,
    refetchInterval: POLL_INTERVAL_MS,
  });
  useRefetchOn(history, ...refetchOn);
  return (
    <Loaded from={history} what="the history">
      {({ pages }) => {
        const changes = pages.flatMap(({ status }) => status?.changes ?? []).filter(filter);
        return (
          <>
            {pages[0]?.status?.notes && (
              <Notice title="This is incomplete">{pages[0].status.notes.join(' ')}</Notice>
            )}
            {changes.length === 0 ? (
              <Empty title="No changes to show" icon={Icons.history} />
            ) : (
              <ol className="timeline" aria-label="Changes, the newest first">
                {changes.map((change) => (
                  <Entry key={change.resourceVersion} change={change} />
                ))}
              </ol>
            )}
            {history.hasNextPage && (
              <Button
                variant="secondary"
                isLoading={history.isFetchingNextPage}
                onClick={() => void history.fetchNextPage()}
              >
                Show older changes
              </Button>
            )}
          </>
        );
      }}
    </Loaded>
  );
}

export function HistorySection(props: { resource: Resource<unknown>; name: string; live: Query<unknown> }) {
  const { resource, name, live } = props;
  const object = { group: resource.group, resource: resource.plural, name };
  return (
    <>
      <Title headingLevel="h2" className="section">
        History
      </Title>
      <Timeline of={{ object, related: true }} refetchOn={[live]} />
    </>
  );
}

function Entry({ change }: { change: RecordedChange }) {
  const { actor, impersonator, deletedOwner, object, time, differences, truncated } = change;
  const lines = differences.flatMap(linesOf);
  const isFolded = lines.length > (['Secret', 'ServiceAccount'].includes(object.kind) ? 0 : MAX_LINES_SHOWN);
  const difference = (
    <div className="difference">
      {lines.map(({ added, field, text }, index) => {
        const Line = added ? 'ins' : 'del';
        return (
          <Line key={index}>
            {added ? '+' : '−'} <span className="subtle">{field}:</span> {text}
          </Line>
        );
      })}
      {truncated && <span className="subtle">Some differences are too large to list.</span>}
    </div>
  );
  return (
    <li className={change.change}>
      <p>
        <strong>{actor}</strong> {impersonator && `(impersonated by ${impersonator}) `}
        {verbOf(change)} {nounOf(change)} <strong>{object.name}</strong>{' '}
        {deletedOwner && `by deleting its owner ${deletedOwner} `}
        <span className="subtle">
          <Time past at={time} />
        </span>
      </p>
      {isFolded ? (
        <details>
          <summary>{lines.length === 1 ? '1 line' : `${lines.length} lines`} of detail</summary>
          {difference}
        </details>
      ) : (
        difference
      )}
    </li>
  );
}
