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

/** The append would not notice a change to what is read around the read set. */
export function refuseInDecider(): void {
  if (deciding) throw new Error('a decider may read only through its change');
}
