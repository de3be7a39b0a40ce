import { Injectable } from '@nestjs/common';
import { Namespace, type ApiObject } from '@postern/api';
import { LogReplay, View } from '@postern/event-store';
import type { Share } from '@postern/runtime';
import { Access } from '../access/access.js';
import { attributesOf, type ApiRequest } from '../requests/api-request.js';
import type { Call } from '../requests/call.js';
import { tooOld } from './past-view.js';

/** A right in a project does not reach back to an earlier project of the same name. */
@Injectable()
export class ProjectLifetimes {
  private readonly beginnings = new WeakMap<ApiObject, number>();

  constructor(
    private readonly view: View,
    private readonly replay: LogReplay,
    private readonly access: Access,
  ) {}

  /** Whether the project that has this name now was there at the position. */
  async includes(project: string, position: number, share: Share): Promise<boolean> {
    const namespace = this.view.get(Namespace, project);
    if (!namespace) return false;
    if (position >= Number(namespace.metadata.resourceVersion)) return true;
    const beginning = this.beginnings.get(namespace) ?? (await this.replay.creationOf(namespace, share));
    this.beginnings.set(namespace, beginning);
    return position >= beginning;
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
