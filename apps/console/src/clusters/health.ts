import type { Cluster } from '@postern/api';

interface Health {
  text: string;
  look?: 'success' | 'warning' | 'danger';
  problems: string[];
}

/** The worst that a cluster's status says. */
export function healthOf({ spec, status }: Cluster): Health {
  const { conditions = [], drift = [] } = status ?? {};
  const ready = conditions.find(({ type }) => type === 'Ready')?.status;
  const failing = conditions.filter((condition) => condition.status === 'False');
  const problems = [...new Set([...failing.flatMap(({ message }) => message ?? []), ...drift])];
  if (ready === 'False') return { text: 'Failing', look: 'danger', problems };
  if (spec.paused) return { text: 'Paused', look: 'warning', problems };
  if (failing.length > 0 || drift.length > 0) return { text: 'Not in sync', look: 'warning', problems };
  return ready === 'True' ? { text: 'Ready', look: 'success', problems } : { text: 'Checking', problems };
}
