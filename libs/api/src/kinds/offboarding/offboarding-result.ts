// The console imports this file, so it may import only types.
import type { OffboardingFollowUp, OffboardingStatus, OffboardingStep } from './offboarding.js';

export const isUndone = ({ state }: OffboardingStep) => state === 'Refused' || state === 'Failed';

/** Said with every result, because an empty list would otherwise mean that they never could read a Secret. */
export const EARLIER_ACCESS =
  'The list of Secrets leaves out access that had already ended, such as an expired grant or a former group. The audit trail shows what they read.';

/** Joins the pages of an Offboarding. A page may repeat the end of the one before it. */
export class OffboardingResult {
  readonly steps: OffboardingStep[] = [];
  readonly followUps: OffboardingFollowUp[] = [];
  readonly hidden: string[] = [];
  readonly notes: string[] = [];
  private readonly seen = new Set<string>();

  /** Whether every step is done or, in a preview, can be. */
  get isComplete(): boolean {
    return this.hidden.length === 0 && !this.steps.some(isUndone);
  }

  /** Returns the steps that are new. */
  add({ steps, followUps, hidden, notes }: OffboardingStatus): OffboardingStep[] {
    const isNew = (item: unknown) => {
      const key = JSON.stringify(item);
      return !this.seen.has(key) && !!this.seen.add(key);
    };
    const added = steps.filter(isNew);
    this.steps.push(...added);
    this.followUps.push(...followUps.filter(isNew));
    this.hidden.push(...hidden.filter(isNew));
    this.notes.push(...notes.filter(isNew));
    return added;
  }
}
