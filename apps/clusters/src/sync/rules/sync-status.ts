import { maskControls, timestamp, type Cluster } from '@postern/api';

type Status = NonNullable<Cluster['status']>;
type Condition = NonNullable<Status['conditions']>[number];

const MAX_DRIFT = 20;
const MAX_LENGTH = 400;

export interface SyncState {
  /** Unset until every project has been looked at once. */
  namespaces: number | undefined;
  problems: readonly string[];
  lastRepair: { message: string; at: number } | undefined;
}

/** A message may quote a cluster's words, or a name that a project's admin chose. */
const asLine = (text: string) => maskControls(text.slice(0, MAX_LENGTH).toWellFormed(), 'displayLine');

function driftOf(problems: readonly string[]): string[] {
  // Whoever resumes a paused cluster must see what would lose data.
  const deletions = problems.filter((problem) => problem.includes(' delete Namespace '));
  const all = [...new Set([...deletions, ...problems])];
  const shown = all.slice(0, MAX_DRIFT).map(asLine);
  return all.length > MAX_DRIFT ? [...shown, `and ${all.length - MAX_DRIFT} more`] : shown;
}

function syncedCondition([first]: string[], { namespaces }: SyncState): Condition {
  if (first) return { type: 'Synced', status: 'False', reason: 'Drift', message: first };
  if (namespaces !== undefined) return { type: 'Synced', status: 'True' };
  return {
    type: 'Synced',
    status: 'Unknown',
    reason: 'Comparing',
    message: 'not every project is compared yet',
  };
}

/** A Cluster's status with what one replica knows. The same state gives the same status, and so no event. */
export function withSyncState(status: Status, state: SyncState, now: number): Status {
  const conditions = new Map(status.conditions?.map((condition) => [condition.type, condition]));
  const drift = driftOf(state.problems);

  const synced = syncedCondition(drift, state);
  const before = conditions.get(synced.type);
  const since = before?.status === synced.status ? before.lastTransitionTime : timestamp(now);
  conditions.set(synced.type, { ...synced, lastTransitionTime: since });

  if (state.lastRepair) {
    const type = 'DriftRepaired';
    const { message, at } = state.lastRepair;
    const lastTransitionTime = timestamp(at);
    // Another replica may have made a later repair.
    if (lastTransitionTime >= (conditions.get(type)?.lastTransitionTime ?? ''))
      conditions.set(type, { type, status: 'True', message: asLine(message), lastTransitionTime });
  }
  return {
    ...status,
    namespaces: state.namespaces ?? status.namespaces,
    drift: drift.length > 0 ? drift : undefined,
    conditions: [...conditions.values()],
  };
}
