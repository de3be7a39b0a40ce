import { Injectable } from '@nestjs/common';
import { Project, storedKindOf, type ApiObject, type Kind, type UserInfo } from '@postern/api';
import { LogReplay, View } from '@postern/event-store';
import { visibleProjects } from '@postern/rbac';
import { timeSlices } from '@postern/runtime';
import { Access } from '../access/access.js';
import type { ApiRequest } from '../requests/api-request.js';
import type { Call } from '../requests/call.js';
import { continueToken, pageOf, parseContinueToken } from './paging.js';
import { PastView, tooNew } from './past-view.js';
import { ProjectLifetimes } from './project-lifetimes.js';
import { selectionOf } from './selecting.js';
import { isListedFor, listedFor } from './visibility.js';

export interface Listed {
  /** In stored form. */
  items: ApiObject[];
  metadata: { resourceVersion: string; continue?: string };
}

/** Finds one page of a list. */
@Injectable()
export class Lister {
  constructor(
    private readonly view: View,
    private readonly replay: LogReplay,
    private readonly access: Access,
    private readonly lifetimes: ProjectLifetimes,
  ) {}

  async list(call: Call, kind: Kind, request: ApiRequest): Promise<Listed> {
    const { user } = call.caller;
    const { selects, pinnedName } = selectionOf(kind, request);
    const { limit, maxBytes, exactVersion, minimumVersion = 0, namespace } = request;
    const from = request.continue ? parseContinueToken(request.continue) : undefined;
    const position = from?.position ?? exactVersion ?? this.view.position;
    if (minimumVersion > position) throw tooNew(minimumVersion, position);
    const resourceVersion = String(position);
    if (kind.storage.type === 'absent') return { items: [], metadata: { resourceVersion } };

    const current = () => this.current(user, kind, namespace, pinnedName);
    const candidates =
      position === this.view.position
        ? current()
        : await this.earlier(call, kind, request, position, current);
    const { items, more } = await timeSlices.run(
      call.share,
      pageOf(candidates, selects, { after: from?.after, limit, maxBytes }),
    );
    const after = more ? items.at(-1)?.metadata : undefined;
    return { items, metadata: { resourceVersion, continue: after && continueToken({ position, after }) } };
  }

  private current(user: UserInfo, kind: Kind, namespace?: string, name?: string): ApiObject[] {
    const policy = this.access.policy();
    if (name === undefined || (kind.namespaced && namespace === undefined))
      return listedFor(this.view, policy, user, kind, namespace);
    const stored = this.view.get(storedKindOf(kind), name, namespace);
    return stored && isListedFor(this.view, policy, user, kind, stored) ? [stored] : [];
  }

  private async earlier(
    call: Call,
    kind: Kind,
    request: ApiRequest,
    position: number,
    current: () => ApiObject[],
  ): Promise<ApiObject[]> {
    const { user } = call.caller;
    await this.lifetimes.requireReach(call, request, position);
    const stored = storedKindOf(kind);
    const { view, replay, access } = this;
    // Seeing a project is no right to see an earlier one of its name.
    const isSame = ({ metadata }: ApiObject) =>
      view.get(stored, metadata.name)?.metadata.uid === metadata.uid;
    const seesAll = kind !== Project || visibleProjects(access.policy(), user, Date.now()) === 'all';
    const wasListed = (object: ApiObject) =>
      isListedFor(view, access.policy(), user, kind, object) && (seesAll || isSame(object));
    return PastView.read(
      { view, replay, share: call.share },
      { position, namespace: request.namespace, kinds: [stored] },
      (past) => [
        ...current().filter((object) => !past.hasChanged(object)),
        ...past.formerly(stored).filter(wasListed),
      ],
    );
  }
}
