import { Injectable } from '@nestjs/common';
import type { Cluster } from '@postern/api';
import { awaitRoleCopies, type Traced } from '@postern/contracts';
import { RpcClient } from '@postern/runtime';
import { LRUCache } from 'lru-cache';
import type { ClusterAccess } from '../../authorization/cluster-authorizer.js';

const TIMEOUT_MS = 5_000;
/** The service keeps an unused copy for twice as long. */
const CONFIRMED_MS = 5 * 60_000;
const UNCONFIRMED_MS = 1_000;
const REMEMBERED_GROUPS = 20_000;

/** What the `clusters` service has said about a group's binding. */
export interface CopyState {
  isConfirmed: boolean;
  problem?: string | undefined;
}

const CONFIRMED: CopyState = { isConfirmed: true };
const UNCONFIRMED: CopyState = { isConfirmed: false };

/** Lets the first use of a role wait until the cluster has its copy. That only avoids a wrong 403: it grants nothing. */
@Injectable()
export class CopyConfirmations {
  private readonly states = new LRUCache<string, CopyState>({
    maxSize: REMEMBERED_GROUPS,
    sizeCalculation: () => 1,
    ttl: CONFIRMED_MS,
  });
  private readonly asking = new Map<string, Promise<void>>();
  private readonly selections = new Map<string, { of: Cluster['spec']; text: string; serial: number }>();
  /** The clusters whose last question timed out. No request waits for those until one is answered. */
  private readonly stalled = new Set<string>();

  constructor(private readonly rpc: RpcClient) {}

  /** Set while there is something to wait for. It never rejects. */
  pending(access: ClusterAccess, { requestId, position }: Traced): Promise<unknown> | undefined {
    const unknown = access.roles.filter((role) => !this.states.has(this.keyOf(access, role)));
    if (unknown.length === 0) return undefined;
    for (const isClusterWide of [true, false]) {
      const roles = unknown.filter(
        (role) => role.isClusterWide === isClusterWide && !this.asking.has(this.keyOf(access, role)),
      );
      if (roles.length > 0) this.ask({ ...access, roles }, isClusterWide, { requestId, position });
    }
    if (this.stalled.has(access.cluster.metadata.name)) return undefined;
    return Promise.all(unknown.flatMap((role) => this.asking.get(this.keyOf(access, role)) ?? []));
  }

  statesOf(access: ClusterAccess): CopyState[] {
    return access.roles.map((role) => this.states.get(this.keyOf(access, role)) ?? UNCONFIRMED);
  }

  private ask(access: ClusterAccess, isClusterWide: boolean, traced: Traced): void {
    const cluster = access.cluster.metadata.name;
    const project = isClusterWide ? undefined : access.project?.name;
    const keys = new Map(access.roles.map((role) => [role.group, this.keyOf(access, role)]));
    const start = performance.now();
    const answered = this.rpc
      .send(awaitRoleCopies, { cluster, project, groups: [...keys.keys()], ...traced }, TIMEOUT_MS)
      .catch(() => undefined)
      .then((reply) => {
        if (!reply && performance.now() - start > TIMEOUT_MS / 2) this.stalled.add(cluster);
        else this.stalled.delete(cluster);
        for (const [group, key] of keys) {
          this.asking.delete(key);
          if (reply?.ready.includes(group)) this.states.set(key, CONFIRMED);
          else this.states.set(key, { isConfirmed: false, problem: reply?.problem }, { ttl: UNCONFIRMED_MS });
        }
      });
    for (const key of keys.values()) this.asking.set(key, answered);
  }

  /** A change of the project or of the cluster's spec may have removed the binding, so it changes the key. */
  private keyOf({ cluster, project }: ClusterAccess, role: ClusterAccess['roles'][number]): string {
    const position = role.isClusterWide ? 0 : (project?.position ?? 0);
    return `${cluster.metadata.uid ?? ''} ${this.serialOf(cluster)} ${position} ${role.group}`;
  }

  private serialOf({ metadata: { name }, spec }: Cluster): number {
    const last = this.selections.get(name);
    if (last?.of === spec) return last.serial;
    const text = JSON.stringify(spec);
    const serial = (last?.serial ?? 0) + Number(text !== last?.text);
    this.selections.set(name, { of: spec, text, serial });
    return serial;
  }
}
