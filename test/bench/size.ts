const FULL_SIZE = 10_000;

/** BENCH_PROJECTS runs the parts at a smaller size. Their other sizes and their rounds shrink with it. */
export const PROJECTS = Number(process.env.BENCH_PROJECTS || FULL_SIZE);

/** An amount of a full run, in proportion to BENCH_PROJECTS. */
export const scaled = (full: number, least: number) =>
  Math.max(least, Math.round(full * Math.min(1, PROJECTS / FULL_SIZE)));
