/** A decider is synchronous, so whatever runs while this is set belongs to it. */
let deciding = false;

function withDeciding<Result>(value: boolean, work: () => Result): Result {
  const before = deciding;
  deciding = value;
  try {
    return work();
  } finally {
    deciding = before;
  }
}

export const asDecider = <Result>(decider: () => Result) => withDeciding(true, decider);

/** For the reads that a decision's read set records. */
export const recorded = <Result>(read: () => Result) => withDeciding(false, read);

/** A read that bypasses the unit of work is not in the read set, so the append could not detect a conflict. */
export function forbidInDecider(): void {
  if (deciding) throw new Error('a decider may read only through its change');
}
