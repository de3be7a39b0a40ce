import { setTimeout as sleep } from 'node:timers/promises';
import { isClusterGroup, type RoleCopy } from '@postern/clusters';
import type { awaitRoleCopies, ReplyOf } from '@postern/contracts';
import { Deadline } from '../../connection/deadline.js';
import type { Target } from '../reconcile/changes.js';
import { concurrently } from '../reconcile/concurrently.js';
import { probeOf } from '../rules/probe.js';
import type { ClusterWorker } from './cluster-worker.js';

type Reply = ReplyOf<typeof awaitRoleCopies>;

const REVIEWS = '/apis/authorization.k8s.io/v1/subjectaccessreviews';
/** A gateway waits for 5 s. */
const WAIT_MS = 4_000;
/** The request will probably fail too, and should do so quickly. */
const WAIT_IN_OUTAGE_MS = 250;
/** For all groups together. Otherwise many of them would outlast each wait, and never be confirmed. */
const PROBING_MS = 2_500;
const PROBE_DELAYS_MS = [5, 10, 20, 40, 80, 160, 320, 640, 1280];

/**
 * An API server authorizes from a cache, which gets a new binding a little after it is stored. Another authorizer may
 * deny what RBAC allows, so a lasting refusal is no failure.
 */
async function untilAuthorized(
  { client, signal }: Pick<Target, 'client' | 'signal'>,
  group: string,
  copy: RoleCopy,
  namespace?: string,
) {
  const probe = probeOf(copy, namespace);
  if (!probe) return;
  const review = { spec: { groups: [group], ...probe } };
  for (const delay of PROBE_DELAYS_MS) {
    const { status } = await client.create<{ status?: { allowed?: boolean } }>(REVIEWS, review, { signal });
    if (status?.allowed) return;
    await sleep(delay, undefined, { signal });
  }
}

async function awaitIn(worker: ClusterWorker, groups: string[], project?: string): Promise<Reply> {
  const { bound, problems, notice } = await worker.reconcileNow(project);
  const ready = groups.filter((group) => bound?.has(group));
  const probing = new Deadline(PROBING_MS, worker.context.signal);
  const target = { client: worker.context.client, signal: probing.signal };
  try {
    await concurrently(bound ?? [], async ([group, copy]) => {
      if (ready.includes(group)) await untilAuthorized(target, group, copy, project);
    });
  } catch (error) {
    if (!probing.signal.aborted) throw error;
  } finally {
    probing.clear();
  }
  return bound && ready.length === groups.length ? { ready } : { ready, problem: notice ?? problems[0] };
}

/** Says which of the groups the cluster's authorizer knows, after making the copies that are missing. */
export async function awaitCopies(worker: ClusterWorker, groups: string[], project?: string): Promise<Reply> {
  const clusterWide = groups.filter(isClusterGroup);
  const inProject = groups.filter((group) => !isClusterGroup(group));
  const nothing: Reply = { ready: [] };
  const waits = [
    ...(clusterWide.length > 0 ? [awaitIn(worker, clusterWide)] : []),
    ...(project && (inProject.length > 0 || groups.length === 0)
      ? [awaitIn(worker, inProject, project)]
      : []),
  ].map((wait) => wait.catch(() => nothing));

  const deadline = new Deadline(worker.isInOutage ? WAIT_IN_OUTAGE_MS : WAIT_MS, worker.context.signal);
  const late = new Promise<Reply>((resolve) => (deadline.signal.onabort = () => resolve(nothing)));
  const replies = await Promise.all(waits.map((wait) => Promise.race([wait, late])));
  deadline.clear();
  return {
    ready: replies.flatMap(({ ready }) => ready),
    problem: replies.find(({ problem }) => problem)?.problem,
  };
}
