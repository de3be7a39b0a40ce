/** Finds who created bindings and who added their subjects. Each version of a binding is read at most once. */
import { principalOf, scopeOf, type Binding, type Subject } from '@postern/rbac';
import { mentionOf } from '../queries/history-tables.js';
import type { EventHeader } from '../queries/log-reader.js';
import { HEADERS_PER_QUERY, type PastEvents } from '../queries/past-events.js';
import { limitBytes } from '../queries/size-limits.js';
import type { AnyBinding } from '../rbac/kinds.js';

const MAX_VERSIONS = 10_000;
const MAX_BYTES = 8 * 1024 * 1024;

export interface Origin {
  created?: EventHeader;
  /** Absent if the binding was created with the subject. */
  added?: EventHeader;
  /** Whether the binding's history was too long to be sure of the above. */
  isIncomplete: boolean;
}

function keyOf(subject: Subject, binding: Binding): string {
  const principal = principalOf(subject, scopeOf(binding));
  return principal ? mentionOf(principal) : '';
}

/** What is known so far of one binding's past. */
class BindingHistory {
  /** The newest first, back to the creation. */
  readonly versions: EventHeader[] = [];
  private readonly added = new Map<string, EventHeader | undefined>();
  /** The subjects that every version so far has had. */
  private readonly unchanged = new Set<string>();
  private compared = 1;

  constructor(private readonly binding: Binding) {}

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
    this.unchanged.add(keyOf(subject, this.binding));
  }

  addVersions(headers: readonly EventHeader[]): void {
    for (const header of headers) if (!this.created) this.versions.push(header);
  }

  /** Takes the versions before the newest, in order. */
  compare(version: AnyBinding): void {
    const subjects = new Set(version.subjects.map((subject) => keyOf(subject, version)));
    for (const key of this.unchanged) {
      if (subjects.has(key)) continue;
      this.unchanged.delete(key);
      this.added.set(key, this.versions[this.compared - 1]);
    }
    this.compared++;
  }

  originOf(subject: Subject): Origin {
    const { created } = this;
    const added = this.added.get(keyOf(subject, this.binding));
    return { created, added, isIncomplete: !created || (!added && this.compared < this.versions.length) };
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
  await findVersions(past, [...histories.values()]);
  await compareVersions(past, [...histories.values()]);
  return tracked.map(({ history, subject }) => history.originOf(subject));
}
