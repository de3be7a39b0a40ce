const REST_PER_WORK = 2;

/**
 * How long heavy work rests after a step that began at `start`, a time from `performance.now()`. A step also makes
 * work for the garbage collector and for other services, so an equal rest would leave requests no processor.
 */
export const restAfter = (start: number) => REST_PER_WORK * (performance.now() - start);
