/** What has become of the grants of a past time. */
import type { PosternEvent } from '@postern/contracts';
import { type Binding, expiryOf, type Grant, scopeOf } from '@postern/rbac';
import type { QueryContext } from '../queries/query-runner.js';
import { limitBytes } from '../queries/size-limits.js';
import type { AnyBinding } from '../rbac/kinds.js';
import { subjectKeyOf } from './binding-origins.js';

const MAX_VERSIONS = 2_000;
const MAX_BYTES = 4 * 1024 * 1024;

export interface Revocation {
  actor?: string;
  time?: string;
  /** Set if the binding has too many later versions to tell. */
  isUnknown?: true;
}

/** Follows one binding through its later versions, the oldest first. */
class LaterVersions {
  private readonly revoked = new Map<string, Revocation>();
  private readonly held = new Set<string>();
  private expiresAt: number;
  /** The change that brought the expiry forward, unless a later one has undone it. */
  private shortened: Revocation | undefined;
  private isComplete = false;

  constructor(
    readonly binding: Binding,
    /** The resourceVersion of today's binding of that name. */
    private readonly current: string | undefined,
  ) {
    this.expiresAt = expiryOf(binding);
  }

  follow({ subject }: Grant): void {
    this.held.add(subjectKeyOf(subject, this.binding));
  }

  add({ time, data: { actor, change, object, position } }: PosternEvent): void {
    if (this.isComplete) return;
    const version = object as AnyBinding;
    this.isComplete = change === 'deleted' || String(position) === this.current;
    // Deleting a binding that has expired takes nothing away.
    if (change === 'deleted' && Date.parse(time) >= this.expiresAt) return;
    const subjects = change === 'deleted' ? [] : version.subjects;
    const kept = new Set(subjects.map((subject) => subjectKeyOf(subject, version)));
    for (const key of this.held) {
      if (kept.has(key)) continue;
      this.held.delete(key);
      this.revoked.set(key, { actor: actor.name, time });
    }
    const expiresAt = expiryOf(version);
    if (expiresAt === this.expiresAt) return;
    this.expiresAt = expiresAt;
    this.shortened =
      expiresAt < expiryOf(this.binding)
        ? { actor: actor.name, time: new Date(Math.max(expiresAt, Date.parse(time))).toISOString() }
        : undefined;
  }

  revocationOf({ subject }: Grant, now: number): Revocation | undefined {
    const revocation = this.revoked.get(subjectKeyOf(subject, this.binding));
    if (revocation) return revocation;
    if (!this.isComplete) return { isUnknown: true };
    return this.expiresAt <= now ? this.shortened : undefined;
  }
}

async function readLaterVersions(
  { past: { log }, position }: QueryContext,
  since: number,
  all: LaterVersions[],
) {
  if (all.length === 0) return;
  const bindings = all.map(({ binding }) => binding);
  const versions = await log.query<{ place: number; position: number; bytes: number }>(
    `select place, position, bytes
     from unnest($1::text[], $2::text[], $3::text[]) with ordinality as asked (kind, namespace, name, place),
     lateral (
       select position, bytes from log.events
       where (kind, namespace, name) = (asked.kind, asked.namespace, asked.name) and position > $4 and position <= $5
       order by position limit $6
     ) as later order by position`,
    [
      bindings.map(({ kind }) => kind),
      bindings.map(scopeOf),
      bindings.map(({ metadata }) => metadata.name),
      since,
      position,
      Math.ceil(MAX_VERSIONS / all.length),
    ],
  );
  const wanted = limitBytes(versions, Math.min(MAX_BYTES, log.bytesLeft), ({ bytes }) => bytes);
  let next = 0;
  for await (const event of log.events(wanted)) all[(wanted[next++]?.place ?? 0) - 1]?.add(event);
}

/** The grants whose binding has since been deleted, has lost the subject, or was made to expire early. */
export async function revocationsSince(
  context: QueryContext,
  since: number,
  grants: readonly Grant[],
): Promise<Map<Grant, Revocation>> {
  const changed = new Map<Binding, LaterVersions>();
  for (const grant of grants) {
    const { binding } = grant;
    const { name, namespace, resourceVersion } = binding.metadata;
    const current = context.policy.binding(name, namespace)?.metadata.resourceVersion;
    if (current === resourceVersion) continue;
    const later = changed.get(binding) ?? new LaterVersions(binding, current);
    changed.set(binding, later);
    later.follow(grant);
  }
  await readLaterVersions(context, since, [...changed.values()]);
  const revocations = new Map<Grant, Revocation>();
  for (const grant of grants) {
    const revocation = changed.get(grant.binding)?.revocationOf(grant, context.now);
    if (revocation) revocations.set(grant, revocation);
  }
  return revocations;
}
