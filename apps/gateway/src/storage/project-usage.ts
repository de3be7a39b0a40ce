import { Injectable, type OnModuleInit } from '@nestjs/common';
import { KINDS_IN_PROJECTS, Namespace, storedSizeOf, type Kind, type Usage } from '@postern/api';
import type { PosternEvent } from '@postern/contracts';
import { EventStore, View } from '@postern/event-store';
import { LRUCache } from 'lru-cache';

const REMEMBERED_PROJECTS = 1_000;
const NOTHING = Promise.resolve({ count: 0, sum: 0 });

/** One kind's objects in one project: what a query found, and what events have added since. */
interface Tally extends Usage {
  found: Promise<{ count: number; sum: number }>;
}

/** What each project uses of its quota, across all the services that own its objects. */
@Injectable()
export class ProjectUsage implements OnModuleInit {
  private readonly recent = new LRUCache<string, Map<string, Tally>>({ max: REMEMBERED_PROJECTS });

  constructor(
    private readonly store: EventStore,
    private readonly view: View,
  ) {}

  onModuleInit(): void {
    this.view.subscribe({
      applied: (events) => events.forEach((event) => this.apply(event)),
      replaced: () => this.recent.clear(),
    });
  }

  /** Each kind is counted as of now or later. */
  async of(project: string): Promise<Usage> {
    const tallies = this.recent.get(project) ?? new Map<string, Tally>();
    this.recent.set(project, tallies);
    const usage = { objects: 0, bytes: 0 };
    for (const kind of KINDS_IN_PROJECTS) {
      const tally = tallies.get(kind.kind) ?? this.query(kind, project, tallies);
      const { count, sum } = await tally.found;
      usage.objects += count + tally.objects;
      usage.bytes += sum + tally.bytes;
    }
    return usage;
  }

  private query(kind: Kind, project: string, tallies: Map<string, Tally>): Tally {
    const found = this.store.snapshot().total(this.store.tableOf(kind).where({}, project), 'size');
    const tally = { found, objects: 0, bytes: 0 };
    tallies.set(kind.kind, tally);
    found.catch(() => tallies.delete(kind.kind));
    return tally;
  }

  private apply({ data: { change, object } }: PosternEvent): void {
    const { name, namespace = '' } = object.metadata;
    if (object.kind === Namespace.kind && change === 'created') {
      const empty = KINDS_IN_PROJECTS.map(({ kind }): [string, Tally] => [
        kind,
        { found: NOTHING, objects: 0, bytes: 0 },
      ]);
      this.recent.set(name, new Map(empty));
    }
    const tallies = this.recent.peek(namespace);
    // An event does not say how large the object was before it.
    if (change === 'updated') tallies?.delete(object.kind);
    const tally = tallies?.get(object.kind);
    if (!tally) return;
    const sign = change === 'created' ? 1 : -1;
    tally.objects += sign;
    tally.bytes += sign * storedSizeOf(object);
  }
}
