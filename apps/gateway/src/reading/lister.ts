import { Injectable } from '@nestjs/common';
import { parseSelection, type ApiObject, type Kind } from '@postern/api';
import { MAX_TAIL_EVENTS, View } from '@postern/event-store';
import type { ApiRequest } from '../requests/api-request.js';
import type { Call } from '../requests/call.js';
import { continueToken, pageOf, parseContinueToken } from './paging.js';
import { Parts } from './parts.js';
import { ProjectLifetimes } from './project-lifetimes.js';
import { Selections } from './selection.js';
import { tooNew, tooOld } from './versions.js';

export interface Listed {
  /** In stored form, a few at a time. */
  items: AsyncIterable<ApiObject[]> | ApiObject[][];
  metadata: { resourceVersion: string; continue?: string };
}

/** Finds one page of a list. */
@Injectable()
export class Lister {
  constructor(
    private readonly view: View,
    private readonly selections: Selections,
    private readonly parts: Parts,
    private readonly lifetimes: ProjectLifetimes,
  ) {}

  async list(call: Call, kind: Kind, request: ApiRequest): Promise<Listed> {
    const { limit, maxBytes, exactVersion, minimumVersion = 0 } = request;
    const from = request.continue ? parseContinueToken(request.continue) : undefined;
    const head = this.view.position;
    const position = from?.position ?? exactVersion ?? head;
    if (minimumVersion > position) throw tooNew(minimumVersion, position);
    const resourceVersion = String(position);
    if (kind.storage.type === 'absent') {
      parseSelection(kind, request);
      return { items: [], metadata: { resourceVersion } };
    }
    if (position > head) throw tooNew(position, head);
    if (position < head - MAX_TAIL_EVENTS) throw tooOld(position);
    const selection = this.selections.of(call, kind, request, position);
    if (position < head) await this.lifetimes.requireReach(call, request, position);
    const { references, last } = await pageOf(selection.scan, { after: from?.after, limit, maxBytes });
    return {
      items: this.parts.load(call, selection, references),
      metadata: { resourceVersion, continue: last && continueToken({ position, after: last }) },
    };
  }
}
