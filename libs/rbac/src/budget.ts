import { StatusError } from '@postern/api';

/** A step is about one lookup of a short text. This many take less than a tenth of a second. */
const STEPS_PER_REQUEST = 3_000_000;

/** Thrown instead of continuing work that would stall the process. */
export class RulesTooComplexError extends StatusError {
  constructor(limit: number) {
    super(
      'BadRequest',
      `checking these roles and bindings takes more than ${limit} steps; use fewer or smaller ones`,
    );
  }
}

/** The work that one request may cause. Create one for the request, and pass it to every check. */
export class Budget {
  private steps = 0;

  /** If the request has several parts, each part's steps are also charged to `parent`. */
  constructor(
    private readonly limit = STEPS_PER_REQUEST,
    private readonly parent?: Budget,
  ) {}

  get spent(): number {
    return this.steps;
  }

  get isExhausted(): boolean {
    return this.steps > this.limit;
  }

  /** A budget for work that must not be interrupted, as large as that of an ordinary request. */
  part(): Budget {
    return new Budget(STEPS_PER_REQUEST, this);
  }

  /** Throws a `RulesTooComplexError` once the limit is passed. */
  spend(steps: number): void {
    // Work beyond the limit is never done, so `parent` is not charged for it.
    const taken = Math.min(steps, this.limit + 1 - this.steps);
    this.steps += taken;
    this.parent?.spend(taken);
    if (this.isExhausted) throw new RulesTooComplexError(this.limit);
  }
}

/** The result of the work, or nothing if a budget ran out. */
export function withinBudget<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof RulesTooComplexError) return undefined;
    throw error;
  }
}

/** How many times more than a short text one of this length costs to compare. */
export const weightOfText = (length: number) => 1 + length / 256;
