import { Namespace, type UserInfo } from '@postern/api';
import type { PosternEvent } from '@postern/contracts';
import { OLDEST_FIRST, type Query, type Snapshot, type Transition } from '@postern/event-store';
import { isVisible, visibleProjects, type VisibleProjects as Visible } from '@postern/rbac';
import { PROJECT_INDEX } from '../../storage/project-index.js';
import { scanNamed, type Selection } from '../reads/selection.js';
import { pastVisibility } from './past-visibility.js';
import { added, atVersion, eventsOf, type WatchEvent } from './watch-event.js';
import type { SourceContext, WatchSource } from './watch-source.js';

/** While nothing changes, a project can become invisible only because a binding expires. */
const EXPIRY_CHECK_MS = 4_000;

/** What a watcher sees at one position in the log. */
interface Visibility {
  visible: Visible;
  snapshot: Snapshot;
}

/** The source of a watch on projects: one that becomes visible is ADDED, and one that becomes invisible is DELETED. */
export class VisibleProjects implements WatchSource {
  private visibility: Visibility;
  /** What `visible` was last computed from, and when. */
  private basis = { text: '', at: 0 };

  constructor(
    private readonly context: SourceContext,
    private readonly selection: Selection,
  ) {
    const visible = visibleProjects(context.evaluator.policy(), context.watch.caller.user, Date.now());
    this.visibility = { visible, snapshot: selection.snapshot };
  }

  /** Only moves the watcher back. What it has missed is sent in its first round. */
  async *since(after: number): AsyncGenerator<WatchEvent[]> {
    if (after === this.start) return;
    const { view, replay, evaluator, watch } = this.context;
    const range = { after, upTo: view.position };
    const log = { replay, share: watch.share };
    const visible = await pastVisibility(log, range, evaluator.policy(), watch.caller.user);
    this.visibility = { visible, snapshot: this.selection.snapshotAt(after) };
    yield [];
  }

  next(changes: PosternEvent[], user: UserInfo): AsyncIterable<WatchEvent[]> | [] {
    const { evaluator } = this.context;
    const before = this.visibility;
    const basis = { text: JSON.stringify([evaluator.version, user]), at: Date.now() };
    const isSame =
      changes.length === 0 && basis.text === this.basis.text && basis.at < this.basis.at + EXPIRY_CHECK_MS;
    const visible = isSame ? before.visible : visibleProjects(evaluator.policy(), user, basis.at);
    this.visibility = { visible, snapshot: this.selection.snapshotAt() };
    if (isSame) return [];
    this.basis = basis;
    return this.between(before, this.visibility, changes);
  }

  private get start(): number {
    return this.selection.snapshot.at.position;
  }

  private async *between(
    before: Visibility,
    after: Visibility,
    changes: PosternEvent[],
  ): AsyncGenerator<WatchEvent[]> {
    const query = await this.selection.query();
    const isAlwaysVisible = ({ data: { object } }: PosternEvent) =>
      isVisible(before.visible, object.metadata.name) && isVisible(after.visible, object.metadata.name);
    for await (const transition of this.transitions(before, changes, isAlwaysVisible)) {
      const { name, uid } = transition.event.data.object.metadata;
      const has = async ({ snapshot }: Visibility) =>
        (await snapshot.get(Namespace, name))?.metadata.uid === uid;
      // In between, the name may have been that of someone else's project.
      if (after.visible === 'all' || (await has(after)) || (await has(before)))
        yield eventsOf(transition, query.matches);
    }
    for await (const gained of this.onlyIn(after, before, query)) yield gained.map(added);
    // Each is the project as the watcher was last shown it, so it discloses nothing new.
    const { position } = after.snapshot.at;
    for await (const lost of this.onlyIn(before, after, query))
      yield lost.map((project) => ({ type: 'DELETED', object: atVersion(project, position) }));
  }

  private async *transitions(
    { snapshot }: Visibility,
    changes: PosternEvent[],
    isWanted: (event: PosternEvent) => boolean,
  ): AsyncGenerator<Transition> {
    const { replay, transitions, watch } = this.context;
    const missed = { kinds: [Namespace.kind], after: snapshot.at.position, upTo: this.start };
    for await (const page of replay.pages(missed, watch.share))
      yield* page.filter(({ event }) => isWanted(event));
    for (const event of changes.splice(0).filter(isWanted)) yield await transitions.of(event);
  }

  private onlyIn({ visible, snapshot }: Visibility, other: Visibility, query: Query) {
    if (other.visible === 'all') return [];
    const isHidden = (name: string) => !isVisible(other.visible, name);
    const paging = { order: OLDEST_FIRST };
    async function* ofAll() {
      for await (const rows of snapshot.scan(query, paging)) yield rows.filter(({ name }) => isHidden(name));
    }
    const { view, chunker, watch } = this.context;
    const source = { stored: this.selection.stored, snapshot };
    if (visible === 'all') return chunker.load(watch, source, ofAll());
    const projects = view.index(PROJECT_INDEX);
    const named = [...visible]
      .filter(isHidden)
      .map((name) => ({ namespace: '', name, position: projects.get(name)?.position }));
    return chunker.load(watch, source, scanNamed(snapshot, query, named, paging));
  }
}
