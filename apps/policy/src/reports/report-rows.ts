import {
  ANNOTATIONS,
  DisabledUser,
  LIMITS,
  parseServiceAccountUserName,
  ServiceAccount,
  User,
  USERS,
} from '@postern/api';
import { type Kind, type ReportFlag, type ReportRow, subjectOfUser, type UnknownPart } from '@postern/api';
import { CLUSTER, expiryOf, NEVER, type Principal, truncated } from '@postern/rbac';
import { streamOf } from '../queries/past-events.js';
import type { QueryContext } from '../queries/query-runner.js';
import type { AnyRole } from '../rbac/kinds.js';
import { administers } from './administrators.js';
import { type Granting, grantingsOf } from './grant-origins.js';
import { type EffectiveGrant, type Link, linksIn, roleOf } from './grant-walk.js';
import type { LastUses } from './last-uses.js';
import type { ObjectsAt } from './objects-at.js';
import type { ReportReader } from './report-reader.js';
import { isSystemGrant } from './system-grants.js';

/** The names of those that are true. */
const namesOf = <Name extends string>(conditions: Record<Name, boolean | undefined>) =>
  (Object.keys(conditions) as Name[]).filter((name) => conditions[name]);

const isoTime = (epochMs: number | undefined) =>
  epochMs === undefined || epochMs === NEVER ? undefined : new Date(epochMs).toISOString();

/** The User or service account of a name. A name such as `system:admin` never has one. */
function objectOf({ type, name }: Principal): [Kind, string, string] | undefined {
  if (type !== 'user') return undefined;
  const account = parseServiceAccountUserName(name);
  if (account) return [ServiceAccount, account.name, account.namespace];
  return name.startsWith('system:') || name === USERS.bootstrap ? undefined : [User, name, CLUSTER];
}

/** Turns the grants of one page into rows, with only what the caller may read. */
export class ReportRows {
  private readonly administering = { local: new Map<AnyRole, boolean>(), wide: new Map<AnyRole, boolean>() };

  constructor(
    private readonly context: QueryContext,
    private readonly reader: ReportReader,
    private readonly objects: ObjectsAt,
    private readonly uses: LastUses | undefined,
  ) {}

  async of(grants: readonly EffectiveGrant[]): Promise<ReportRow[]> {
    const { context, objects } = this;
    await objects.locate(
      grants.flatMap(({ holder }) => {
        const object = objectOf(holder);
        return object ? [streamOf(...object), streamOf(DisabledUser, holder.name)] : [];
      }),
    );
    const readable = new Set<EffectiveGrant>();
    for (const grant of grants) {
      if (linksIn(grant).every((link) => this.mayRead(link))) readable.add(grant);
      await context.pause();
    }
    const grantings = await grantingsOf(context.past, [...readable].flatMap(linksIn));
    await this.uses?.load([...readable]);

    const rows: ReportRow[] = [];
    for (const grant of grants) {
      const isUnused = readable.has(grant) && (await this.uses?.isUnused(grant, grantings));
      rows.push(this.rowOf(grant, readable.has(grant) ? grantings : undefined, isUnused));
      await context.pause();
    }
    return rows;
  }

  /** `grantings` is undefined if the caller may not read one of the grant's bindings. */
  private rowOf(
    grant: EffectiveGrant,
    grantings: Map<Link, Granting> | undefined,
    isUnused: boolean | undefined,
  ): ReportRow {
    const { link, through, holder, role, whyNoMembers } = grant;
    const { metadata, roleRef } = link.binding;
    const showsBinding = this.mayRead(link);
    const knowsRole = showsBinding && this.reader.mayRead(...roleOf(link.binding));
    const object = objectOf(holder);
    const knowsExistence = object && this.reader.mayRead(...object);
    // For a member of a holders' group, the decision that a reviewer looks for is the one that made them a member.
    const decisive = through ?? link;
    const granting = grantings?.get(decisive);
    const reason = grantings && decisive.binding.metadata.annotations?.[ANNOTATIONS.reason];
    const expiry = grantings && Math.min(...linksIn(grant).map(({ binding }) => expiryOf(binding)));
    const isClusterWide = !metadata.namespace;
    const isPermanentAdmin = expiry === NEVER && knowsRole && role && this.administers(role, isClusterWide);

    const unknown = namesOf<UnknownPart>({
      binding: !grantings,
      members: whyNoMembers === 'hidden',
      existence: object && !knowsExistence,
      rules: showsBinding && !knowsRole,
      granter: grantings && !granting,
    });
    return {
      subject: holder.type === 'user' ? subjectOfUser(holder.name) : { kind: 'Group', name: holder.name },
      project: metadata.namespace,
      role: showsBinding ? { kind: roleRef.kind, name: roleRef.name } : undefined,
      binding: showsBinding ? metadata.name : undefined,
      group: grant.group,
      holderOf:
        through && showsBinding
          ? { role: link.principal.name, binding: grantings && through.binding.metadata.name }
          : undefined,
      // Also shown if the binding is hidden, or the grant would seem to apply everywhere.
      clusters: grant.clusters,
      expiresAt: isoTime(expiry),
      reason: reason && truncated(reason, LIMITS.reasonCharacters).toWellFormed(),
      grantedBy: granting?.actor,
      grantedAt: granting?.time,
      changedBy: granting?.changed?.actor,
      changedAt: granting?.changed?.time,
      lastUsedAt: grantings && isoTime(this.uses?.of(grant)),
      flags: namesOf<ReportFlag>({
        unused: isUnused,
        // An explanation tells every reviewer this.
        disabled: object && this.objects.exists(streamOf(DisabledUser, holder.name)),
        missing: whyNoMembers === 'missing' || (knowsExistence && !this.objects.exists(streamOf(...object))),
        'missing-role': knowsRole && !role,
        'permanent-admin': isPermanentAdmin && isClusterWide,
        'permanent-project-admin': isPermanentAdmin && !isClusterWide,
      }),
      unknown: unknown.length > 0 ? unknown : undefined,
      system: isSystemGrant(grant) || undefined,
    };
  }

  private mayRead({ binding }: Link): boolean {
    return this.reader.mayReadBinding(binding);
  }

  private administers(role: AnyRole, isClusterWide: boolean): boolean {
    const known = this.administering[isClusterWide ? 'wide' : 'local'];
    const result = known.get(role) ?? administers(role.rules, isClusterWide);
    known.set(role, result);
    return result;
  }
}
