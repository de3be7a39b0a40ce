import { Injectable } from '@nestjs/common';
import { type AuditEntry, AuditSearch } from '@postern/api';
import { auditId, shortened, timeOfAuditId } from '@postern/audit';
import type { AuditDetails, ResourceCommand } from '@postern/contracts';
import { asKey, Projection } from '@postern/event-store';
import { OnPost } from '@postern/resources';
import { type QueryContext, QueryRunner } from '../queries/query-runner.js';
import { AUDIT_CHANGES } from './changes-table.js';
import { coverageOf } from './coverage.js';
import { type Filter, mergePage, type Row, scan, type Scanned, scansFor } from './index-scans.js';
import { visibilityFor } from './visibility.js';

/** A replica's clock may be behind the one that gave a project its creation time. */
const CLOCK_SKEW_MS = 60_000;
const HIDDEN = 'Some entries are left out, because you may not read what they are about.';

function entryOf({ id, count, lastTime }: Row, details: AuditDetails): AuditEntry {
  return {
    id,
    time: new Date(timeOfAuditId(id)).toISOString(),
    ...details,
    count,
    lastTime: count > 1 ? new Date(lastTime).toISOString() : undefined,
  };
}

/** Searches the recorded entries and the log's changes as one list. */
@Injectable()
export class AuditHandlers {
  constructor(
    private readonly queries: QueryRunner,
    private readonly projection: Projection,
  ) {}

  @OnPost(AuditSearch)
  async search(search: AuditSearch, { context: { user } }: ResourceCommand) {
    const status = await this.queries.run(AuditSearch, user, (context) => this.page(context, search.spec));
    return { ...search, status };
  }

  private async page(context: QueryContext, spec: AuditSearch['spec']): Promise<AuditSearch['status']> {
    const { from, show } = await visibilityFor(context, spec.project);
    const since = Math.max(spec.since ? Date.parse(spec.since) : 0, from?.time ?? 0);
    const until = spec.until ? Date.parse(spec.until) : Infinity;
    const end = auditId(until);
    const filter: Filter = {
      user: spec.user && asKey(shortened(spec.user)),
      project: spec.project,
      types: spec.types,
      since: since === from?.time ? since - CLOCK_SKEW_MS : since,
      before: spec.continue && spec.continue < end ? spec.continue : end,
      fromPosition: from?.position ?? 0,
    };

    const scans: Scanned[] = [];
    for (const table of this.tablesFor(filter))
      for (const range of scansFor(filter, from !== undefined))
        scans.push(await scan(context.past.log, table, range, filter, spec.limit));
    const { rows, next } = mergePage(scans, spec.limit);
    const entries = rows.flatMap((row) => {
      const details = show(JSON.parse(row.details) as AuditDetails);
      return details ? [entryOf(row, details)] : [];
    });
    const { recordedSince, notes } = await coverageOf(context, { ...filter, since }, until);
    if (entries.length < rows.length) notes.push(HIDDEN);
    return { entries, continue: next, recordedSince, notes };
  }

  private tablesFor({ types }: Filter): string[] {
    const hasRecorded = types?.some((type) => type !== 'change') ?? true;
    const hasLogged = types?.some((type) => type === 'change' || type === 'token-issued') ?? true;
    return [
      ...(hasRecorded ? ['audit_entries'] : []),
      ...(hasLogged ? [this.projection.nameOf(AUDIT_CHANGES)] : []),
    ];
  }
}
