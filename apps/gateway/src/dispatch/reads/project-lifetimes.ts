import { Injectable } from '@nestjs/common';
import { Namespace } from '@postern/api';
import { EventStore, LogReplay, View } from '@postern/event-store';
import type { Share } from '@postern/flow-control';
import { attributesOf } from '../../request/api-request.js';
import type { AuthorizedRead } from '../../request/call.js';
import { PolicyEvaluator } from '../../storage/policy-evaluator.js';
import { PROJECT_INDEX, type ProjectSummary } from '../../storage/project-index.js';
import { tooOld } from './version-errors.js';

/** A right in a project does not apply to an earlier project of the same name. */
@Injectable()
export class ProjectLifetimes {
  /** The earliest position at which each project is known to have existed. */
  private readonly seenAt = new WeakMap<ProjectSummary, number>();

  constructor(
    private readonly store: EventStore,
    private readonly view: View,
    private readonly replay: LogReplay,
    private readonly evaluator: PolicyEvaluator,
  ) {}

  /** Whether the project that has this name now existed at the position. */
  async existedAt(name: string, position: number, share: Share): Promise<boolean> {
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
  async requireWithinLifetime({ caller, share, request }: AuthorizedRead, position: number): Promise<void> {
    const { namespace, ...everywhere } = attributesOf(request);
    if (!namespace || this.evaluator.evaluate(caller.user, everywhere).allowed) return;
    if (!(await this.existedAt(namespace, position + 1, share))) throw tooOld(position);
  }
}
