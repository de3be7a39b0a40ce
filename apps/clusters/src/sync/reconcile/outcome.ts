import type { RoleCopy } from '@postern/clusters';

/** What a reconciliation found, beside what its `Changes` record. */
export interface Outcome {
  /** The synthetic groups that have their bindings. */
  bound?: ReadonlyMap<string, RoleCopy>;
  /** For the project's members, in place of a problem that names what they may not see. */
  notice?: string;
  /** When to look again, if nothing happens. */
  againAt?: number | undefined;
}
