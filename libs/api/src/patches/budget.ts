import { tooLarge } from '../bodies/bounds.js';

/** Bounds work that a short patch could ask for again and again. */
export class Budget {
  private spent = 0;

  /** `refusal` says what a patch may do at most. */
  constructor(
    private readonly limit: number,
    private readonly refusal: string,
  ) {}

  spend(amount: number): void {
    this.spent += amount;
    if (this.spent > this.limit) throw tooLarge(this.refusal);
  }
}
