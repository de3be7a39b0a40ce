const PAUSE_PER_WORK = 2;

/**
 * How long heavy work pauses after a step that began at `start`, a time from `performance.now()`. A step also makes
 * work for the garbage collector and for other services, so an equal pause would leave requests no processor.
 */
export const pauseAfter = (start: number) => PAUSE_PER_WORK * (performance.now() - start);
