import { tooLarge } from '../bodies/bounds.js';

/** Limits the total of some work that a short patch could request many times. */
export class Budget {
  private spent = 0;

  /** `message` is the error once the limit is exceeded. */
  constructor(
    private readonly limit: number,
    private readonly message: string,
  ) {}

  spend(amount: number): void {
    this.spent += amount;
    if (this.spent > this.limit) throw tooLarge(this.message);
  }
}
