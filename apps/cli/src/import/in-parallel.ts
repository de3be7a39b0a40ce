import { inParallelUpTo } from '@postern/flow-control';

/** Well within one caller's share of the server. */
const CONCURRENT_REQUESTS = 4;

export const inParallel = inParallelUpTo(CONCURRENT_REQUESTS);
