import { originsOf } from '../explanations/binding-origins.js';
import type { EventHeader } from '../queries/log-reader.js';
import type { PastEvents } from '../queries/past-events.js';
import type { Link } from './grant-walk.js';

/** The event that put a subject in its binding. */
export interface Granting extends Pick<EventHeader, 'actor' | 'time'> {
  /** The last change to the expiry, the clusters or the reason since then. */
  changed?: EventHeader | undefined;
}

/** A link has no entry if the binding's history is too long. */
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
    if (event) grantings.set(link, { ...event, changed: origin?.changed });
  }
  return grantings;
}
