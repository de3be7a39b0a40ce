import { Namespace, type ApiObject, type UserInfo } from '@postern/api';
import type { PosternEvent } from '@postern/contracts';
import {
  OLDEST_FIRST,
  type Query,
  type Reference,
  type Snapshot,
  type Transition,
} from '@postern/event-store';
import { visibleProjects, type Policy, type VisibleProjects as Visible } from '@postern/rbac';
import { PROJECT_INDEX } from '../access/projects.js';
import { scanNamed, type Selection } from '../reading/selection.js';
import { pastVisibility } from './past-visibility.js';
import { added, atVersion, eventsOf, type WatchEvent } from './watch-event.js';
import type { CallersLog, WatchSource } from './watch-source.js';

/** While nothing changes, a project can go out of sight only because a binding expires. */
const EXPIRY_CHECK_MS = 4_000;

const sees = (visible: Visible, name: string) => visible === 'all' || visible.has(name);

/** What a watcher sees at one place in the log. */
interface Sight {
  visible: Visible;
  snapshot: Snapshot;
}

interface Context extends CallersLog {
  policy: { current: () => Policy; version: () => number };
  load(snapshot: Snapshot, references: AsyncIterable<Reference[]>): AsyncIterable<ApiObject[]>;
}

/** The source of a watch on projects: one comes into sight as ADDED, and goes out of sight as DELETED. */
export class VisibleProjects implements WatchSource {
  private sight: Sight;
  /** What `visible` was last worked out from, and when. */
  private basis = { text: '', at: 0 };

  constructor(
    private readonly context: Context,
    private readonly selection: Selection,
    private readonly user: UserInfo,
  ) {
    const visible = visibleProjects(context.policy.current(), user, Date.now());
    this.sight = { visible, snapshot: selection.snapshot };
  }

  /** Only moves the watcher back. What it has missed goes out with its first round. */
  async *since(after: number): AsyncGenerator<WatchEvent[]> {
    if (after === this.start) return;
    const { context, user } = this;
    const range = { after, upTo: context.view.position };
    const visible = await pastVisibility(context, range, context.policy.current(), user);
    this.sight = { visible, snapshot: this.snapshotAt(after) };
    yield [];
  }

  next(changes: PosternEvent[], user: UserInfo): AsyncIterable<WatchEvent[]> | [] {
    const { policy } = this.context;
    const before = this.sight;
    const basis = { text: JSON.stringify([policy.version(), user]), at: Date.now() };
    const isSame =
      changes.length === 0 && basis.text === this.basis.text && basis.at < this.basis.at + EXPIRY_CHECK_MS;
    const visible = isSame ? before.visible : visibleProjects(policy.current(), user, basis.at);
    this.sight = { visible, snapshot: this.snapshotAt() };
    if (isSame) return [];
    this.basis = basis;
    return this.between(before, this.sight, changes);
  }

  private get start(): number {
    return this.selection.snapshot.at.position;
  }

  private async *between(before: Sight, after: Sight, changes: PosternEvent[]): AsyncGenerator<WatchEvent[]> {
    const query = await this.selection.query();
    const isThroughout = ({ data: { object } }: PosternEvent) =>
      sees(before.visible, object.metadata.name) && sees(after.visible, object.metadata.name);
    for await (const transition of this.transitions(before, changes, isThroughout)) {
      const { name, uid } = transition.event.data.object.metadata;
      const has = async ({ snapshot }: Sight) => (await snapshot.get(Namespace, name))?.metadata.uid === uid;
      // In between, the name may have been that of someone else's project.
      if (after.visible === 'all' || (await has(after)) || (await has(before)))
        yield eventsOf(transition, query.matches);
    }
    for await (const gained of this.onlyIn(after, before, query)) yield gained.map(added);
    // Each is the project as the watcher was last shown it, so it tells nothing new.
    for await (const lost of this.onlyIn(before, after, query))
      yield lost.map((project) => ({
        type: 'DELETED',
        object: atVersion(project, after.snapshot.at.position),
      }));
  }

  private async *transitions(
    { snapshot }: Sight,
    changes: PosternEvent[],
    isWanted: (event: PosternEvent) => boolean,
  ): AsyncGenerator<Transition> {
    const { replay, transitions, share } = this.context;
    const missed = { kinds: [Namespace.kind], after: snapshot.at.position, upTo: this.start };
    for await (const page of replay.pages(missed, share)) yield* page.filter(({ event }) => isWanted(event));
    for (const event of changes.splice(0).filter(isWanted)) yield await transitions.of(event);
  }

  private onlyIn({ visible, snapshot }: Sight, other: Sight, query: Query): AsyncIterable<ApiObject[]> | [] {
    if (other.visible === 'all') return [];
    const isHidden = (name: string) => !sees(other.visible, name);
    const paging = { order: OLDEST_FIRST };
    async function* ofAll() {
      for await (const rows of snapshot.scan(query, paging)) yield rows.filter(({ name }) => isHidden(name));
    }
    if (visible === 'all') return this.context.load(snapshot, ofAll());
    const projects = this.context.view.index(PROJECT_INDEX);
    const named = [...visible]
      .filter(isHidden)
      .map((name) => ({ namespace: '', name, position: projects.get(name)?.position }));
    return this.context.load(snapshot, scanNamed(snapshot, query, named, paging));
  }

  private snapshotAt(position?: number): Snapshot {
    const { store, replay, share } = this.context;
    return store.snapshot(position).through(replay.connectionOf(share));
  }
}
