import { useInfiniteQuery } from '@tanstack/react-query';
import { useEffect } from 'react';
import { queries } from '../api/queries.js';
import { create } from '../api/request.js';
import { whoCanReviews } from '../api/resources.js';
import { Loaded } from '../widgets/states.js';
import { knownResources } from './known-resources.js';
import { type Question, specOf } from './question.js';
import { WhoCan } from './who-can.js';

/** Pages are loaded without asking until there are this many grants. */
const ENOUGH_GRANTS = 3_000;

/** It is not polled, because it reads every project. */
export function WhoCanInAllProjects({ question }: { question: Question }) {
  const answer = useInfiniteQuery({
    queryKey: ['answer', 'all projects', question],
    queryFn: async ({ pageParam }) => {
      const spec = { ...specOf(question, await queries.query(knownResources)), allProjects: true };
      const review = await create(whoCanReviews, { spec: { ...spec, continue: pageParam } });
      if (!review.spec.allProjects)
        throw new Error('An older replica answered, which cannot list all projects.');
      return review;
    },
    initialPageParam: undefined as string | undefined,
    getNextPageParam: ({ status }) => status?.continue,
    refetchOnWindowFocus: false,
    gcTime: 0,
  });
  const { data, hasNextPage, isFetching, isError, fetchNextPage } = answer;
  const grants = data?.pages.reduce((sum, { status }) => sum + (status?.grants.length ?? 0), 0) ?? 0;
  useEffect(() => {
    if (hasNextPage && !isFetching && !isError && grants < ENOUGH_GRANTS) void fetchNextPage();
  }, [data, hasNextPage, isFetching, isError, grants, fetchNextPage]);
  const more = hasNextPage ? { load: () => void fetchNextPage(), isLoading: isFetching } : undefined;
  return (
    <Loaded from={answer} what="the answer">
      {({ pages }) => <WhoCan pages={pages} more={more} />}
    </Loaded>
  );
}
