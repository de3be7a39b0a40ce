import { Injectable } from '@nestjs/common';
import { KINDS_IN_PROJECTS, StatusError, type ApiObject } from '@postern/api';
import type { Authorization, PosternEvent } from '@postern/contracts';
import { Database } from '@postern/database';
import type { UnitOfWork, Query } from '@postern/event-store';
import { Logger } from '@postern/runtime';
import { Settings } from '@postern/settings';

type Quota = keyof Settings['quotas'];
/** A what-if has these too. */
export type QuotaReader = Pick<UnitOfWork, 'hasRoom' | 'prepared' | 'now'>;
type Warn = (text: string) => void;

const QUOTAS: Record<Quota, { setting: string; byDefault: number; unit: string }> = {
  projectsPerUser: { setting: 'POSTERN_MAX_PROJECTS_PER_USER', byDefault: 1_000, unit: 'projects' },
  objectsPerProject: { setting: 'POSTERN_MAX_OBJECTS_PER_PROJECT', byDefault: 10_000, unit: 'objects' },
  bytesPerProject: { setting: 'POSTERN_MAX_BYTES_PER_PROJECT', byDefault: 256 * 1024 * 1024, unit: 'bytes' },
  tokensPerUser: { setting: 'POSTERN_MAX_TOKENS_PER_USER', byDefault: 10_000, unit: 'live tokens' },
};

interface Holder<T extends ApiObject> {
  name: string;
  /** The objects that count. */
  query: Query<T>;
  /** Those and the terminating ones, which may be twice as many. A finalizer in a cluster can hold a project for ever. */
  withTerminating?: Query<T>;
}

const LOG_INTERVAL_MS = 60_000;

export class QuotaExceeded extends StatusError {
  constructor(message: string) {
    super('Forbidden', message);
  }
}

/** Only growth is ever refused, so whatever is over a quota can still be read, shrunk and deleted. */
@Injectable()
export class Quotas {
  private readonly loggedAt = new Map<Quota, number>();

  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
    private readonly logger: Logger,
  ) {}

  /** Call it before adding one more of a holder's objects. */
  requireRoom<T extends ApiObject>(
    uow: QuotaReader,
    quota: Quota,
    { name, query, withTerminating }: Holder<T>,
    warn?: Warn,
  ): void {
    const [limit, holder] = [this.limitOf(quota), JSON.stringify(name)];
    if (!uow.hasRoom(query, limit)) this.exceeded(uow, quota, holder, warn);
    else if (withTerminating && !uow.hasRoom(withTerminating, 2 * limit)) {
      const usage = `, or ${2 * limit} with those that are still terminating`;
      this.exceeded(uow, quota, holder, warn, usage, 'wait until some are gone');
    }
  }

  /** Call it after a request's writes. Only the gateway sees all of a project's objects, so it does the counting. */
  requireRoomIn(uow: UnitOfWork, namespace: string, { at, usage }: Authorization, warn: Warn): void {
    if (!usage) return;
    const growth = uow.growthOf(namespace);
    const roomFor = (quota: Quota, used: number, added: number) => {
      if (added <= 0) return Infinity;
      const room = this.limitOf(quota) - used - added;
      if (room >= 0) return room;
      this.exceeded(
        uow,
        quota,
        `the project ${JSON.stringify(namespace)}`,
        warn,
        ` (it has ${used}, and this adds ${added})`,
      );
      return Infinity;
    };
    const room = {
      objects: roomFor('objectsPerProject', usage.objects, growth.objects),
      bytes: roomFor('bytesPerProject', usage.bytes, growth.bytes),
    };
    const kinds = KINDS_IN_PROJECTS.map(({ kind }) => kind);
    uow.relyOnGateway({ at, streams: new Set(), sets: [{ kinds, namespace, room }] });
  }

  private limitOf(quota: Quota): number {
    return this.settings.quotas[quota] ?? QUOTAS[quota].byDefault;
  }

  private exceeded(
    uow: QuotaReader,
    quota: Quota,
    holder: string,
    warn: Warn | undefined,
    usage = '',
    advice = 'delete some',
  ): void {
    const { setting, unit } = QUOTAS[quota];
    const message = `exceeded quota: ${holder} may have at most ${this.limitOf(quota)} ${unit}${usage}`;
    if (this.settings.quotas[quota] !== undefined || uow.prepared('quotas', () => this.enforcesDefaults()))
      throw new QuotaExceeded(`${message}; ${advice}, or have an administrator raise ${setting}`);
    const warning = `${message}; this is not enforced until an administrator sets ${setting}`;
    warn?.(warning);
    if (uow.now < (this.loggedAt.get(quota) ?? 0) + LOG_INTERVAL_MS) return;
    this.loggedAt.set(quota, uow.now);
    this.logger.warn({ setting }, warning);
  }

  /** The log's first event says so, since nobody can change it and every backup has it. */
  private async enforcesDefaults(): Promise<boolean> {
    const [first] = await this.database.query<{ event: string }>(
      'select event from log.events where position = 1',
    );
    return !first || (JSON.parse(first.event) as PosternEvent).data.enforcesQuotas === true;
  }
}
