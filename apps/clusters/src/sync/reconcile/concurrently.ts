import { inParallelUpTo } from '@postern/flow-control';

const AT_ONCE = 8;

export const concurrently = inParallelUpTo(AT_ONCE);
