import { Group } from '@postern/api';
import { USE_RESOLUTION_MS } from '@postern/contracts';
import type { Queryable } from '@postern/database';
import { scopeOf } from '@postern/rbac';
import type { PastEvents } from '../queries/past-events.js';
import type { GrantKey, GrantUsage } from '../usage/grant-usage.js';
import type { Granting } from './grant-origins.js';
import { type EffectiveGrant, type Link, linksIn } from './grant-walk.js';
import { ObjectsAt } from './objects-at.js';

/** The start of the period in which a grant must have been used, and the objects as they were then. */
interface Period {
  start: number;
  objects: ObjectsAt;
}

const keyOf = ({ link: { binding }, holder }: EffectiveGrant): GrantKey => ({
  namespace: scopeOf(binding),
  binding: binding.metadata.name,
  user: holder.type === 'user' ? holder.name : undefined,
});

const idOf = (grant: EffectiveGrant) => JSON.stringify(keyOf(grant));

/** Nobody is in such a group, so the binding's uses are those of its other subjects. */
const isOfNobody = ({ whyNoMembers }: EffectiveGrant) =>
  whyNoMembers === 'empty' || whyNoMembers === 'missing';

/** When the grants of one page were last used. */
export class LastUses {
  private readonly times = new Map<string, number | undefined>();
  private readonly earlierMembers = new Map<string, Set<string>>();

  private constructor(
    private readonly read: (keys: GrantKey[]) => Promise<(number | undefined)[]>,
    readonly recordedSince: number,
    /** Undefined if no period was asked for, or if uses have not been recorded for all of it. */
    readonly period: Period | undefined,
  ) {}

  static async open(usage: GrantUsage, past: PastEvents, periodStart: number | undefined): Promise<LastUses> {
    const database: Queryable = {
      query: (text, values) => past.log.query(text as string, [...(values ?? [])]),
    };
    const since = await usage.recordedSince(database);
    const period =
      periodStart !== undefined && since <= periodStart
        ? { start: periodStart, objects: new ObjectsAt(past, await past.positionAt(periodStart)) }
        : undefined;
    return new LastUses((keys) => usage.lastUses(keys, database), since, period);
  }

  async load(grants: readonly EffectiveGrant[]): Promise<void> {
    const keys = new Map(grants.map((grant) => [idOf(grant), keyOf(grant)]));
    const times = keys.size > 0 ? await this.read([...keys.values()]) : [];
    for (const [index, id] of [...keys.keys()].entries()) this.times.set(id, times[index]);
  }

  of(grant: EffectiveGrant): number | undefined {
    const time = isOfNobody(grant) ? undefined : this.times.get(idOf(grant));
    // An earlier time belongs to an earlier binding of this name.
    const created = Date.parse(grant.link.binding.metadata.creationTimestamp ?? '');
    return time !== undefined && time < created ? undefined : time;
  }

  /** True only if the holder certainly had the grant when the period began, and has not used it since. */
  async isUnused(grant: EffectiveGrant, grantings: Map<Link, Granting>): Promise<boolean> {
    const { period } = this;
    if (!period || isOfNobody(grant)) return false;
    // Also a time from before the binding's creation: a use soon after that one may not have been recorded.
    if ((this.times.get(idOf(grant)) ?? -Infinity) + USE_RESOLUTION_MS >= period.start) return false;
    const isOld = (link: Link) => Date.parse((grantings.get(link) ?? link.event).time) <= period.start;
    if (!linksIn(grant).every(isOld)) return false;
    return grant.group === undefined || (await this.membersOf(grant.group, period)).has(grant.holder.name);
  }

  private async membersOf(group: string, { objects }: Period): Promise<Set<string>> {
    const members = this.earlierMembers.get(group) ?? new Set((await objects.get(Group, group))?.users);
    this.earlierMembers.set(group, members);
    return members;
  }
}
