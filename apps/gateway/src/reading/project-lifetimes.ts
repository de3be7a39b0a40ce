import { Injectable } from '@nestjs/common';
import { Namespace } from '@postern/api';
import { EventStore, LogReplay, View } from '@postern/event-store';
import type { Share } from '@postern/runtime';
import { Access } from '../access/access.js';
import { PROJECT_INDEX, type ProjectSummary } from '../access/projects.js';
import { attributesOf, type ApiRequest } from '../requests/api-request.js';
import type { Call } from '../requests/call.js';
import { tooOld } from './versions.js';

/** A right in a project does not reach back to an earlier project of the same name. */
@Injectable()
export class ProjectLifetimes {
  /** The earliest position at which each is known to have been there. */
  private readonly seenAt = new WeakMap<ProjectSummary, number>();

  constructor(
    private readonly store: EventStore,
    private readonly view: View,
    private readonly replay: LogReplay,
    private readonly access: Access,
  ) {}

  /** Whether the project that has this name now was there at the position. */
  async includes(name: string, position: number, share: Share): Promise<boolean> {
    const project = this.view.index(PROJECT_INDEX).get(name);
    if (!project) return false;
    if (position >= (this.seenAt.get(project) ?? project.position)) return true;
    const past = this.store.snapshot(position).through(this.replay.connectionOf(share));
    const earlier = await past.get(Namespace, name);
    if (!earlier || earlier.metadata.uid !== project.uid) return false;
    this.seenAt.set(project, Number(earlier.metadata.resourceVersion));
    return true;
  }

  /** Throws a 410 if an authorized read would go back further than the right that allows it. */
  async requireReach(
    { caller: { user }, share }: Call,
    request: ApiRequest,
    position: number,
  ): Promise<void> {
    const { namespace, ...everywhere } = attributesOf(request);
    if (!namespace || this.access.decide(user, everywhere).allowed) return;
    if (!(await this.includes(namespace, position + 1, share))) throw tooOld(position);
  }
}
