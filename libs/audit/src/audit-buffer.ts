import { GROUPS, parseServiceAccountUserName, USERS } from '@postern/api';
import type { AuditDetails, AuditRecord } from '@postern/contracts';
import { addressKey } from '@postern/flow-control';
import { auditId } from './ids.js';
import {
  ANONYMOUS_SHARES,
  ENTRIES_PER_CALLER,
  MAX_BUFFERED,
  WINDOW_MS,
  type RecordedType,
} from './limits.js';
import { shortened, withoutTokens } from './stored-text.js';

export interface Occurrence extends Omit<AuditDetails, 'summary'> {
  type: RecordedType;
  /** Keeps the entries of a project apart from those of an earlier one with its name. */
  projectUid?: string;
}

interface Allowance {
  key: string;
  limit: number;
}

/** One of the ways to record an occurrence, and what a new entry of that form counts against. */
interface Form extends Pick<AuditRecord, 'details' | 'gap'> {
  projectUid?: string;
  allowances: Allowance[];
}

/** Who is known to have acted. A project's accounts are one caller, because its admins can create any number. */
function callerOf({ type, user, impersonator }: Occurrence): string | undefined {
  const name = impersonator ?? user;
  if (type === 'login-failed' || name === undefined || name === USERS.anonymous) return undefined;
  const project = parseServiceAccountUserName(name)?.namespace;
  return project === undefined ? shortened(name) : `${GROUPS.serviceAccounts}:${project}`;
}

/** From the most detailed to the one that is always allowed. */
function formsOf(occurrence: Occurrence): Form[] {
  const { type, project, projectUid, cluster, kind, code, requestId, beyondProject } = occurrence;
  const [user, impersonator, address] = [occurrence.user, occurrence.impersonator, occurrence.address].map(
    (name) => name && shortened(name),
  );
  const [action, reason] = [occurrence.action, occurrence.reason].map((text) => text && withoutTokens(text));
  const caller = callerOf(occurrence);
  const allowances = (form: 'detailed' | 'summaries'): Allowance[] => {
    const [prefix, limit] = [`${type} ${form}`, ENTRIES_PER_CALLER[type][form]];
    if (caller) return [{ key: `${prefix} user ${caller}`, limit }];
    return [
      { key: `${prefix} address ${addressKey(address ?? '')}`, limit },
      { key: `${prefix} anonymous`, limit: limit * ANONYMOUS_SHARES },
    ];
  };
  const who = {
    type,
    user,
    impersonator,
    project,
    cluster: cluster && shortened(cluster),
    kind,
    beyondProject,
  };
  return [
    {
      details: { action, code, reason, address, requestId, ...who },
      projectUid,
      allowances: allowances('detailed'),
    },
    { details: { summary: true, ...who }, projectUid, allowances: allowances('summaries') },
    {
      details: { type, user: caller, summary: true },
      gap: project !== undefined || (user !== caller && user !== USERS.anonymous) ? 'summary' : undefined,
      allowances: [],
    },
  ];
}

/** The entries of one replica until they are stored. It counts repeats, and bounds what each caller adds. */
export class AuditBuffer {
  /** The entries of this window, which a repeat adds to. */
  private readonly open = new Map<string, AuditRecord>();
  private readonly unsent = new Map<AuditRecord, Allowance[]>();
  private readonly used = new Map<string, number>();
  private loss: AuditRecord | undefined;
  private windowStart = -Infinity;
  private created = 0;

  /** `source` makes its IDs differ from those of every other buffer. */
  constructor(
    private readonly source: string,
    private readonly capacity = MAX_BUFFERED,
  ) {}

  get waiting(): number {
    return this.unsent.size;
  }

  add(occurrence: Occurrence, now: number, position: number): void {
    if (now < this.windowStart || now >= this.windowStart + WINDOW_MS) this.startWindow(now);
    for (const { details, gap, projectUid, allowances } of formsOf(occurrence)) {
      const key = JSON.stringify([{ ...details, requestId: undefined }, gap, projectUid]);
      const known = this.open.get(key);
      if (!known && allowances.some(({ key, limit }) => (this.used.get(key) ?? 0) >= limit)) continue;
      if (this.unsent.size >= this.capacity && !(known && this.unsent.has(known))) break;
      const record = known ?? this.create({ details, gap }, now, position);
      if (!known) this.remember(key, record, allowances);
      return this.count(record, now, allowances);
    }
    this.loss ??= this.create({ details: { type: 'entries-lost' }, gap: 'lost' }, now, position);
    this.count(this.loss, now, []);
  }

  /** Passes up to `limit` entries to `store`. They stay in the buffer unless that succeeds. */
  async send(limit: number, store: (records: AuditRecord[]) => Promise<unknown>): Promise<void> {
    const batch = new Map<AuditRecord, AuditRecord>();
    for (const record of this.unsent.keys()) if (batch.set(record, { ...record }).size === limit) break;
    await store([...batch.values()]);
    for (const [record, sent] of batch) {
      const allowances = this.unsent.get(record) ?? [];
      this.unsent.delete(record);
      // It goes last, so that an entry which grows all the time holds up no other.
      if (record.count !== sent.count) this.unsent.set(record, allowances);
    }
  }

  /** What is still unsent stays charged, or in a long outage one caller could fill the buffer. */
  private startWindow(now: number): void {
    this.windowStart = now;
    this.loss = undefined;
    this.open.clear();
    this.used.clear();
    for (const allowances of this.unsent.values()) this.charge(allowances);
  }

  private create(form: Pick<Form, 'details' | 'gap'>, now: number, position: number): AuditRecord {
    const id = auditId(now, `${this.source}-${(++this.created).toString(36).padStart(8, '0')}`);
    return { id, position, count: 0, lastTime: now, ...form };
  }

  private remember(key: string, record: AuditRecord, allowances: Allowance[]): void {
    // Forgetting loses nothing: a repeat then gets an entry of its own.
    if (this.open.size >= this.capacity) this.open.clear();
    this.open.set(key, record);
    this.charge(allowances);
  }

  private charge(allowances: Allowance[]): void {
    for (const { key } of allowances) this.used.set(key, (this.used.get(key) ?? 0) + 1);
  }

  private count(record: AuditRecord, now: number, allowances: Allowance[]): void {
    record.count++;
    record.lastTime = Math.max(record.lastTime, now);
    this.unsent.set(record, allowances);
  }
}
