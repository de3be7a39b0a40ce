import { type AccessOffer, type AccessRequestStatus, quote } from '@postern/api';
import { describeClusters } from '../grants/role-request.js';

const UNITS = Object.entries({ d: 86_400, h: 3_600, m: 60, s: 1 });

/** Exact, and as `--for` reads it, such as `1h30m`. An age is rounded down, which would understate a request. */
export function formatDuration(seconds: number): string {
  let left = seconds;
  return UNITS.map(([unit, size]) => {
    const count = Math.floor(left / size);
    left %= size;
    return count > 0 ? `${count}${unit}` : '';
  }).join('');
}

/** Such as `"edit" in project "shop" on cluster "east"`. */
export function describeRequested({ role, project, clusters }: AccessOffer): string {
  const place = project ? `in project ${quote(project)}` : 'cluster-wide';
  const name = `${role.kind === 'Role' ? 'the local role ' : ''}${quote(role.name)}`;
  return `${name} ${place}${describeClusters(clusters)}`;
}

/** Such as `denied by alice: Use staging`. */
export function describeOutcome({ state, closedBy, comment, binding }: AccessRequestStatus): string {
  const by = closedBy ? ` by ${closedBy}` : '';
  const until = binding ? `, until ${binding.expiresAt}` : '';
  return `${state.toLowerCase()}${by}${until}${comment ? `: ${comment}` : ''}`;
}

/** The command that requests what an explanation offers. */
export function requestCommandFor({ role, project, clusters = [] }: AccessOffer): string {
  const place = [project ? `-n ${project}` : '--cluster', ...clusters.map((name) => `--on ${name}`)];
  return `postern request ${role.name} ${place.join(' ')} --for 1h --reason "..."`;
}
