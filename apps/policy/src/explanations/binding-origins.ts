/** Finds who created bindings, why, and who added their subjects. Each version of a binding is read at most once. */
import { ANNOTATIONS } from '@postern/api';
import { principalOf, scopeOf, type Binding, type Subject } from '@postern/rbac';
import { mentionOf } from '../queries/history-tables.js';
import type { EventHeader } from '../queries/log-reader.js';
import { HEADERS_PER_QUERY, type PastEvents } from '../queries/past-events.js';
import { limitBytes } from '../queries/size-limits.js';
import type { AnyBinding } from '../rbac/kinds.js';
import { type Approval, approvalsOf } from './approvals.js';

const MAX_VERSIONS = 10_000;
const MAX_BYTES = 8 * 1024 * 1024;
const MAX_NEWEST_BYTES = 4 * 1024 * 1024;
/** A binding of version 0.1 may have a reason of any length. */
const MAX_REASON_LENGTH = 1_024;

export interface Origin {
  created?: EventHeader;
  /** Absent if the binding was created with the subject. */
  added?: EventHeader;
  /** The last change to its expiry, its clusters or its reason since the subject has been in it. */
  changed?: EventHeader;
  reason?: string;
  /** Absent for a subject that was added later, whatever was approved. */
  approval?: Approval;
  /** Whether the binding's history was too long to be sure of the above. */
  isIncomplete: boolean;
}

export function subjectKeyOf(subject: Subject, binding: Binding): string {
  const principal = principalOf(subject, scopeOf(binding));
  return principal ? mentionOf(principal) : '';
}

const termsOf = ({ metadata: { annotations = {} } }: AnyBinding) =>
  JSON.stringify(
    [ANNOTATIONS.expiresAt, ANNOTATIONS.clusters, ANNOTATIONS.reason].map((key) => annotations[key]),
  );

/** What is known so far of one binding's past. */
class BindingHistory {
  /** The newest first, back to the creation. */
  readonly versions: EventHeader[] = [];
  private readonly added = new Map<string, EventHeader | undefined>();
  /** The subjects that every version so far has had. */
  private readonly unchanged = new Set<string>();
  private compared = 1;
  private changed: EventHeader | undefined;
  /** What the decision index does not keep of the binding. */
  newest: { terms: string; reason: string | undefined; request: string | undefined } | undefined;
  approval: Approval | undefined;

  constructor(readonly binding: Binding) {}

  get created(): EventHeader | undefined {
    const oldest = this.versions.at(-1);
    return oldest?.change === 'created' ? oldest : undefined;
  }

  /** The range of the log that holds the versions that have not been found yet. */
  get older() {
    const { kind, metadata } = this.binding;
    const until = (this.versions.at(-1)?.position ?? Number(metadata.resourceVersion) + 1) - 1;
    return { kind, namespace: scopeOf(this.binding), name: metadata.name, until };
  }

  follow(subject: Subject): void {
    this.unchanged.add(subjectKeyOf(subject, this.binding));
  }

  addVersions(headers: readonly EventHeader[]): void {
    for (const header of headers) if (!this.created) this.versions.push(header);
  }

  setNewest(version: AnyBinding): void {
    const { [ANNOTATIONS.reason]: text, [ANNOTATIONS.accessRequest]: request } =
      version.metadata.annotations ?? {};
    const reason = text && text.length > MAX_REASON_LENGTH ? `${text.slice(0, MAX_REASON_LENGTH)}…` : text;
    this.newest = { terms: termsOf(version), reason: reason || undefined, request };
  }

  /** Takes the versions before the newest, in order. */
  compare(version: AnyBinding): void {
    const subjects = new Set(version.subjects.map((subject) => subjectKeyOf(subject, version)));
    for (const key of this.unchanged) {
      if (subjects.has(key)) continue;
      this.unchanged.delete(key);
      this.added.set(key, this.versions[this.compared - 1]);
    }
    if (this.newest && this.newest.terms !== termsOf(version))
      this.changed ??= this.versions[this.compared - 1];
    this.compared++;
  }

  originOf(subject: Subject): Origin {
    const { created, changed, newest } = this;
    const added = this.added.get(subjectKeyOf(subject, this.binding));
    const isIncomplete = !created || !newest || (!added && this.compared < this.versions.length);
    return {
      created,
      added,
      changed: changed && changed.position > (added?.position ?? 0) ? changed : undefined,
      reason: newest?.reason,
      approval: added || isIncomplete ? undefined : this.approval,
      isIncomplete,
    };
  }
}

async function findVersions(past: PastEvents, histories: readonly BindingHistory[]): Promise<void> {
  let left = Math.min(MAX_VERSIONS, past.log.eventsLeft);
  let open = histories;
  // Most bindings have one version, so each round reads more versions of fewer bindings.
  for (let most = 2; open.length > 0 && open.length <= left; most *= 8) {
    const count = Math.max(1, Math.min(most, Math.floor(Math.min(HEADERS_PER_QUERY, left) / open.length)));
    left -= count * open.length;
    const found = await past.latest(
      open.map(({ older }) => older),
      count,
    );
    open.forEach((history, index) => history.addVersions(found[index] ?? []));
    open = open.filter((history, index) => !history.created && found[index]?.length === count);
  }
}

async function readNewest(past: PastEvents, histories: readonly BindingHistory[]): Promise<void> {
  const newest = histories
    .flatMap((history) => history.versions.slice(0, 1).map((header) => ({ ...header, history })))
    .sort((a, b) => a.bytes - b.bytes);
  const wanted = limitBytes(newest, Math.min(MAX_NEWEST_BYTES, past.log.bytesLeft), ({ bytes }) => bytes);
  let next = 0;
  for await (const { data } of past.log.events(wanted))
    wanted[next++]?.history.setNewest(data.object as AnyBinding);
}

async function findApprovals(past: PastEvents, histories: readonly BindingHistory[]): Promise<void> {
  const claims = histories.flatMap((history) => {
    const { binding, created, newest } = history;
    return created && newest?.request ? { history, binding, created, request: newest.request } : [];
  });
  for (const [{ history }, approval] of await approvalsOf(past.log, claims)) history.approval = approval;
}

async function compareVersions(past: PastEvents, histories: readonly BindingHistory[]): Promise<void> {
  // The short histories come first, so that a long one uses up only what they leave.
  const versions = histories
    .map((history) => ({ history, size: history.versions.reduce((sum, { bytes }) => sum + bytes, 0) }))
    .sort((a, b) => a.size - b.size)
    .flatMap(({ history }) => history.versions.slice(1).map((header) => ({ ...header, history })));
  const wanted = limitBytes(versions, Math.min(MAX_BYTES, past.log.bytesLeft), ({ bytes }) => bytes);
  let next = 0;
  for await (const { data } of past.log.events(wanted)) {
    wanted[next++]?.history.compare(data.object as AnyBinding);
  }
}

/** The origin of each grant, in the same order. */
export async function originsOf(
  past: PastEvents,
  grants: readonly { binding: Binding; subject: Subject }[],
): Promise<Origin[]> {
  const histories = new Map<Binding, BindingHistory>();
  const tracked = grants.map(({ binding, subject }) => {
    const history = histories.get(binding) ?? new BindingHistory(binding);
    histories.set(binding, history);
    history.follow(subject);
    return { history, subject };
  });
  const all = [...histories.values()];
  await findVersions(past, all);
  await readNewest(past, all);
  await findApprovals(past, all);
  await compareVersions(past, all);
  return tracked.map(({ history, subject }) => history.originOf(subject));
}
