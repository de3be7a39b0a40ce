import type { AccessOffer } from '@postern/api';

const UNITS = Object.entries({ day: 86_400, hour: 3_600, minute: 60, second: 1 });
const USUAL_SECONDS = [900, 1_800, 3_600, 7_200, 14_400, 28_800, 86_400, 7 * 86_400, 30 * 86_400];

/** Exact, such as "1 hour 30 minutes", because an approver must not see less than is asked for. */
export function formatDuration(seconds: number): string {
  let left = seconds;
  return UNITS.flatMap(([unit, size]) => {
    const count = Math.floor(left / size);
    left %= size;
    return count > 0 ? `${count} ${unit}${count > 1 ? 's' : ''}` : [];
  }).join(' ');
}

/** The usual durations, in seconds. With `longest`, they end with that one. */
export function durationChoices(longest?: number) {
  const all = longest ? [...USUAL_SECONDS.filter((each) => each < longest), longest] : USUAL_SECONDS;
  return all.map((seconds) => [String(seconds), formatDuration(seconds)] as const);
}

/** Such as "edit in shop, on east". */
export function describeRequested({ role, project, clusters }: AccessOffer): string {
  const name = role.kind === 'Role' ? `the project's role ${role.name}` : role.name;
  return `${name} in ${project ?? 'all projects'}${clusters ? `, on ${clusters.join(', ')}` : ''}`;
}
