import { originsOf } from '../explanations/binding-origins.js';
import type { PastEvents } from '../queries/past-events.js';
import type { Link } from './grant-walk.js';

export type Granting = Link['event'];

/** The event that put each subject in its binding. It is missing if the binding's history is too long. */
export async function grantingsOf(past: PastEvents, links: readonly Link[]): Promise<Map<Link, Granting>> {
  const grantings = new Map<Link, Granting>();
  const changed: Link[] = [];
  for (const link of new Set(links)) {
    if (link.event.change === 'created') grantings.set(link, link.event);
    else changed.push(link);
  }
  const origins = await originsOf(past, changed);
  for (const [index, link] of changed.entries()) {
    const origin = origins[index];
    const event = origin?.added ?? (origin?.isIncomplete ? undefined : origin?.created);
    if (event) grantings.set(link, event);
  }
  return grantings;
}
