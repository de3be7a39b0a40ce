import type { IncomingHttpHeaders } from 'node:http';
import { parseServiceAccountUserName } from '@postern/api';
import type { FastifyReply } from 'fastify';
import type { Forwarded } from '../../../dispatch/clusters/cluster-forwarder.js';
import { warningHeader } from '../../http/replies.js';

export function addWarnings(reply: FastifyReply, warnings: string[]): void {
  if (warnings.length === 0) return;
  const all = [reply.getHeader('warning') ?? [], warnings.map(warningHeader)].flat();
  reply.header('warning', [...new Set(all)]);
}

/** People use `--as` to find out what a workload may do, and the answer would be about another account. */
export function impersonationWarnings({ 'impersonate-user': name }: IncomingHttpHeaders): string[] {
  if (typeof name !== 'string' || !parseServiceAccountUserName(name)) return [];
  return [
    `${name} means Postern's service account here. The cluster's account of that name may have other rights`,
  ];
}

/** Why the cluster may refuse what the caller's roles in Postern allow. */
export function roleCopyWarnings({ copies, message, foreignNamespace }: Forwarded): string[] {
  if (foreignNamespace && message.statusCode === 403)
    return [
      `Postern gives you no role in "${foreignNamespace}", because this cluster selects no active project of that name`,
    ];
  const problems = copies.flatMap(({ problem }) => problem ?? []);
  if (problems.length > 0 || message.statusCode !== 403 || copies.every(({ isConfirmed }) => isConfirmed))
    return problems;
  return ["Postern's clusters service has not confirmed that this cluster has a copy of your roles"];
}
