import type { RoleCopy } from '@postern/clusters';

/** What a reconciliation found, beside what its `Changes` record. */
export interface Outcome {
  /** The synthetic groups that have their bindings. */
  bound?: ReadonlyMap<string, RoleCopy>;
  /** When to look again, if nothing happens. */
  againAt?: number | undefined;
}
