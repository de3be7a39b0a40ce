import { Namespace, type ApiObject, type ObjectMeta, type UserInfo } from '@postern/api';
import type { AppliedEvent } from '@postern/event-store';
import { visibleProjects, type Policy, type VisibleProjects as Visible } from '@postern/rbac';
import { PastBytes } from '../reading/past-bytes.js';
import { PastView, type CallersLog } from '../reading/past-view.js';
import { pastVisibility, VISIBILITY_KINDS } from '../reading/past-visibility.js';
import { asAdded, atVersion, eventsOf, type WatchEvent } from './watch-event.js';
import type { WatchSource } from './watch-source.js';

/** While nothing changes, a project can go out of sight only because a binding expires. */
const EXPIRY_CHECK_MS = 4_000;

const sees = (visible: Visible, name: string) => visible === 'all' || visible.has(name);

/** The source of a watch on projects: one comes into sight as ADDED, and goes out of sight as DELETED. */
export class VisibleProjects implements WatchSource {
  private readonly start: number;
  private visible: Visible;
  /** What a resumed watch read in the log, to go out with its first events. */
  private missed: AppliedEvent[] = [];
  /** What `visible` was last worked out from, and when. */
  private basis = { text: '', at: 0 };

  constructor(
    private readonly log: CallersLog,
    private readonly policy: { current: () => Policy; version: () => number },
    private readonly user: UserInfo,
    private readonly selects: (namespace: ApiObject) => boolean,
  ) {
    this.start = log.view.position;
    this.visible = visibleProjects(policy.current(), user, Date.now());
  }

  async *since(after: number): AsyncGenerator<WatchEvent[]> {
    if (after === this.start) return;
    const { log, user } = this;
    this.visible = await PastView.read(log, { position: after, kinds: VISIBILITY_KINDS }, (past) =>
      pastVisibility(past, this.policy.current(), user),
    );
    const bytes = new PastBytes(after);
    for await (const page of log.replay.pages(
      { kinds: [Namespace.kind], after, upTo: this.start },
      log.share,
    )) {
      for (const change of page) {
        bytes.keep(change.event.data.object);
        bytes.keep(change.previous);
        this.missed.push(change);
      }
    }
    yield [];
  }

  next(latest: readonly AppliedEvent[], user: UserInfo): WatchEvent[] {
    const changes = this.missed.concat(latest);
    const basis = { text: JSON.stringify([this.policy.version(), user]), at: Date.now() };
    if (changes.length === 0 && basis.text === this.basis.text && basis.at < this.basis.at + EXPIRY_CHECK_MS)
      return [];
    const before = this.visible;
    const after = visibleProjects(this.policy.current(), user, basis.at);
    this.missed = [];
    this.visible = after;
    this.basis = basis;

    const former = new Map(
      changes.toReversed().map(({ event, previous }) => [event.data.object.metadata.name, previous]),
    );
    const current = (name: string) => this.log.view.get(Namespace, name);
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
        ? new Set([...this.log.view.list(Namespace).map(({ metadata }) => metadata.name), ...changed.keys()])
        : one;
    return [...names].filter((name) => !other.has(name));
  }

  /** It is the project as the watcher was last shown it, so it tells nothing new. */
  private outOfSight(namespace: ApiObject): WatchEvent {
    return { type: 'DELETED', object: atVersion(namespace, this.log.view.position) };
  }
}
