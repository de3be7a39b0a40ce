const FULL_SIZE = 10_000;

/** BENCH_PROJECTS tries the parts small. Their other sizes and their turns shrink with it. */
export const PROJECTS = Number(process.env.BENCH_PROJECTS || FULL_SIZE);

/** An amount of a full run, in proportion to BENCH_PROJECTS. */
export const scaled = (full: number, least: number) =>
  Math.max(least, Math.round(full * Math.min(1, PROJECTS / FULL_SIZE)));
