// Expands bindings into one grant for each person. It can stop and go on at any member of any group.
import { ClusterRoleBinding, clustersOf, Group, type Kind } from '@postern/api';
import type { PosternEvent } from '@postern/contracts';
import { expiryOf, holdersGroupAppliesIn, principalKey, principalsOf, scopeOf } from '@postern/rbac';
import type { Principal, Subject } from '@postern/rbac';
import { mentionOfRole } from '../queries/history-tables.js';
import type { EventHeader } from '../queries/log-reader.js';
import { type Stream, streamOf } from '../queries/past-events.js';
import type { QueryContext } from '../queries/query-runner.js';
import { type AnyBinding, type AnyRole, roleKindIn } from '../rbac/kinds.js';
import { type ScannedName, scanBindings } from './binding-scan.js';
import type { Cursor } from './continue-token.js';
import type { ObjectsAt } from './objects-at.js';
import type { ReportReader } from './report-reader.js';

/** One subject of a binding. */
export interface Link {
  binding: AnyBinding;
  /** The binding's last event. */
  event: Pick<EventHeader, 'change' | 'actor' | 'time'>;
  subject: Subject;
  principal: Principal;
}

interface Holding {
  link: Link;
  /** Undefined if the role does not exist. */
  role: AnyRole | undefined;
  /** Where the link is to a holders' group: the link that makes a member. */
  through?: Link;
  clusters: string[] | undefined;
}

export interface EffectiveGrant extends Holding {
  /** A user, or a group whose members are not listed. */
  holder: Principal;
  /** The stored group that the holder is a member of. */
  group?: string;
  whyNoMembers?: 'virtual' | 'hidden' | 'missing' | 'empty';
}

/** A step without a grant still counts as work, so that a page ends even if it finds nothing. */
export interface Step {
  cursor: Cursor;
  grant?: EffectiveGrant;
}

export const linksIn = ({ link, through }: Holding) => (through ? [link, through] : [link]);

type Steps = AsyncGenerator<Step, void, undefined>;

const START = { subject: 0, holderBinding: 0, holder: 0, member: 0 };

/** No stored group has a colon in its name. */
const isVirtual = (group: string) => group.includes(':');

function linksOf(binding: AnyBinding, event: Link['event']): Link[] {
  const distinct = new Map(principalsOf(binding).map((each) => [principalKey(each.principal), each]));
  return [...distinct.values()].map((each) => ({ binding, event, ...each }));
}

export function roleOf({ roleRef, metadata }: AnyBinding): [Kind<AnyRole>, string, string | undefined] {
  const namespace = roleRef.kind === 'Role' ? metadata.namespace : undefined;
  return [roleKindIn(namespace), roleRef.name, namespace];
}

const bindingIn = ({ event }: ScannedName) => event?.data.object as AnyBinding | undefined;

const headerOf = ({ time, data }: PosternEvent) => ({ time, change: data.change, actor: data.actor.name });

function* entriesFrom<T>(items: readonly T[], start: number): Generator<[number, T]> {
  for (let index = start; index < items.length; index++) yield [index, items[index] as T];
}

const common = (a: string[] | undefined, b: string[] | undefined) =>
  a && b ? a.filter((name) => b.includes(name)) : (a ?? b);

export class GrantWalk {
  private readonly holderBindings = new Map<string, EventHeader[]>();
  private readonly members = new Map<Group, string[]>();

  constructor(
    private readonly context: QueryContext,
    private readonly reader: ReportReader,
    private readonly objects: ObjectsAt,
    private readonly now: number,
    /** The objects at the start of the period in which a grant counts as unused. */
    private readonly earlier: ObjectsAt | undefined,
  ) {}

  async *steps(project: string | undefined, from: Cursor | undefined): Steps {
    const scope = { project, position: this.objects.position, anchor: from?.binding };
    let resumed = from;
    for await (const batch of scanBindings(this.context.past, scope)) {
      await this.prefetch(batch.flatMap((name) => bindingIn(name) ?? []));
      for (const name of batch) {
        yield* this.ofBinding(name, { ...(resumed ?? START), binding: name.anchor });
        resumed = undefined;
      }
    }
  }

  private async prefetch(bindings: readonly AnyBinding[]): Promise<void> {
    const groups: Stream[] = bindings.flatMap(({ subjects }) =>
      subjects
        .filter(({ kind, name }) => kind === 'Group' && !isVirtual(name))
        .map(({ name }) => streamOf(Group, name)),
    );
    await this.objects.prefetch([...bindings.map((binding) => streamOf(...roleOf(binding))), ...groups]);
    await this.earlier?.prefetch(groups);
  }

  private async *ofBinding(name: ScannedName, from: Cursor): Steps {
    const binding = bindingIn(name);
    const links = binding && name.event && this.isLive(binding) ? linksOf(binding, headerOf(name.event)) : [];
    if (!binding || from.subject >= links.length) return yield { cursor: from };
    const role = await this.objects.get(...roleOf(binding));
    const clusters = clustersOf(binding);
    for (const [subject, link] of entriesFrom(links, from.subject)) {
      const cursor = subject === from.subject ? from : { ...START, binding: from.binding, subject };
      const holding = { link, role, clusters };
      yield* link.principal.type === 'holders'
        ? this.ofHolders(holding, cursor)
        : this.ofPrincipal(holding, link.principal, cursor);
    }
  }

  private async *ofHolders(holding: Holding, from: Cursor): Steps {
    const { binding, principal } = holding.link;
    const headers = await this.bindingsOfHeldRole(principal.name);
    if (from.holderBinding >= headers.length) return yield { cursor: from };
    for (const [holderBinding, header] of entriesFrom(headers, from.holderBinding)) {
      const start =
        holderBinding === from.holderBinding ? from : { ...from, holderBinding, holder: 0, member: 0 };
      const held = await this.objects.objectOf<AnyBinding>(header);
      const clusters = common(holding.clusters, clustersOf(held));
      // A binding's name may have been used again for another role.
      const applies =
        held.roleRef.name === principal.name &&
        this.isLive(held) &&
        clusters?.length !== 0 &&
        holdersGroupAppliesIn({ heldRole: principal.name, expiresAt: expiryOf(held) }, scopeOf(binding));
      const links = applies ? linksOf(held, header).filter((link) => link.principal.type !== 'holders') : [];
      if (start.holder >= links.length) yield { cursor: start };
      for (const [holder, through] of entriesFrom(links, start.holder)) {
        const cursor = holder === start.holder ? start : { ...start, holder, member: 0 };
        yield* this.ofPrincipal({ ...holding, through, clusters }, through.principal, cursor);
      }
    }
  }

  private async *ofPrincipal(holding: Holding, principal: Principal, from: Cursor): Steps {
    const grant = { ...holding, holder: principal };
    if (principal.type === 'user') return yield { cursor: from, grant };
    const members = await this.membersOf(principal.name);
    if (!Array.isArray(members)) return yield { cursor: from, grant: { ...grant, whyNoMembers: members } };
    for (const [member, name] of entriesFrom(members, from.member)) {
      const holder = { type: 'user', name } as const;
      yield { cursor: { ...from, member }, grant: { ...holding, holder, group: principal.name } };
    }
  }

  private async membersOf(name: string): Promise<string[] | NonNullable<EffectiveGrant['whyNoMembers']>> {
    if (isVirtual(name)) return 'virtual';
    if (!this.reader.mayRead(Group, name)) return 'hidden';
    const group = await this.objects.get(Group, name);
    if (!group) return 'missing';
    if (group.users.length === 0) return 'empty';
    // The rows need it. Reading it here lets the page end before it has read too much.
    await this.earlier?.get(Group, name);
    const members = this.members.get(group) ?? [...new Set(group.users)];
    this.members.set(group, members);
    return members;
  }

  /** In the order of the log, which is the same for every page. */
  private async bindingsOfHeldRole(role: string): Promise<EventHeader[]> {
    const known = this.holderBindings.get(role);
    if (known) return known;
    const { past } = this.context;
    const all = await past.lastMentioning(ClusterRoleBinding, [mentionOfRole(role)], this.objects.position);
    const headers = all.filter(({ change }) => change !== 'deleted').sort((a, b) => a.position - b.position);
    this.holderBindings.set(role, headers);
    await this.objects.prefetchEvents(headers);
    return headers;
  }

  private isLive(binding: AnyBinding): boolean {
    return this.now < expiryOf(binding);
  }
}
