import { Namespace, type ApiObject, type ObjectMeta, type UserInfo } from '@postern/api';
import type { AppliedEvent, LogReplay, View } from '@postern/event-store';
import { visibleProjects, type Policy, type VisibleProjects as Visible } from '@postern/rbac';
import { PastView } from '../reading/past-view.js';
import { pastVisibility, VISIBILITY_KINDS } from '../reading/past-visibility.js';
import { asAdded, atVersion, eventsOf, type WatchEvent } from './watch-event.js';
import type { WatchSource } from './watch-source.js';

const sees = (visible: Visible, name: string) => visible === 'all' || visible.has(name);

/** The source of a watch on projects: one comes into sight as ADDED, and goes out of sight as DELETED. */
export class VisibleProjects implements WatchSource {
  private readonly start: number;
  private visible: Visible;
  /** What a resumed watch read in the log, to go out with its first events. */
  private missed: AppliedEvent[] = [];

  constructor(
    private readonly view: View,
    private readonly replay: LogReplay,
    private readonly policy: () => Policy,
    private readonly user: UserInfo,
    private readonly selects: (namespace: ApiObject) => boolean,
  ) {
    this.start = view.position;
    this.visible = visibleProjects(policy(), user, Date.now());
  }

  existing(): ApiObject[] {
    const { view, visible } = this;
    const all =
      visible === 'all'
        ? view.list(Namespace)
        : [...visible].flatMap((name) => view.get(Namespace, name) ?? []);
    return all.filter(this.selects);
  }

  async *since(after: number): AsyncGenerator<WatchEvent[]> {
    if (after === this.start) return;
    const { view, replay, user } = this;
    this.visible = await PastView.read(
      { view, replay },
      { position: after, kinds: VISIBILITY_KINDS },
      (past) => pastVisibility(past, this.policy(), user),
    );
    for await (const page of replay.pages({ kinds: [Namespace.kind], after, upTo: this.start }))
      this.missed = this.missed.concat(page);
    yield [];
  }

  next(latest: readonly AppliedEvent[], user: UserInfo): WatchEvent[] {
    const changes = this.missed.concat(latest);
    const before = this.visible;
    const after = visibleProjects(this.policy(), user, Date.now());
    this.missed = [];
    this.visible = after;

    const former = new Map(
      changes.toReversed().map(({ event, previous }) => [event.data.object.metadata.name, previous]),
    );
    const current = (name: string) => this.view.get(Namespace, name);
    // In between, the name may have been that of someone else's project.
    const isOwn = ({ name, uid }: ObjectMeta) =>
      after === 'all' || [former.get(name), current(name)].some((known) => known?.metadata.uid === uid);
    const throughout = ({ metadata }: ApiObject) =>
      sees(before, metadata.name) && sees(after, metadata.name) && isOwn(metadata);
    const selected = (object: ApiObject | undefined) => (object && this.selects(object) ? [object] : []);
    const gained = this.onlyIn(after, before, former).flatMap((name) => selected(current(name)));
    const lost = this.onlyIn(before, after, former).flatMap((name) =>
      selected(former.has(name) ? former.get(name) : current(name)),
    );
    return [
      ...changes.flatMap((change) =>
        eventsOf(change, (object) => throughout(object) && this.selects(object)),
      ),
      ...asAdded(gained),
      ...lost.map((namespace) => this.outOfSight(namespace)),
    ];
  }

  private onlyIn(one: Visible, other: Visible, changed: ReadonlyMap<string, unknown>): string[] {
    if (other === 'all') return [];
    const names =
      one === 'all'
        ? new Set([...this.view.list(Namespace).map(({ metadata }) => metadata.name), ...changed.keys()])
        : one;
    return [...names].filter((name) => !other.has(name));
  }

  /** It is the project as the watcher was last shown it, so it tells nothing new. */
  private outOfSight(namespace: ApiObject): WatchEvent {
    return { type: 'DELETED', object: atVersion(namespace, this.view.position) };
  }
}
