import { Injectable } from '@nestjs/common';
import type { ApiObject, Cluster } from '@postern/api';
import { selects } from '@postern/clusters';
import { awaitRoleCopies } from '@postern/contracts';
import { JsonText, RpcClient } from '@postern/runtime';
import { ClusterAuthorizer } from '../../../authorization/cluster-authorizer.js';
import type { AnsweredRequest } from './cluster-reviews.js';

/** Well within the time for which a client waits. */
const TIMEOUT_MS = 10_000;

function notSelected({ metadata: { name }, spec }: Cluster, project: string): string {
  const fact = `the project "${project}" has no namespace in the cluster "${name}"`;
  return spec.allProjects
    ? fact
    : `${fact}, which does not select it; ask a cluster-admin to label the project`;
}

/** Tells a project's members whether it has a namespace in the cluster of their context. */
@Injectable()
export class ProjectNamespaces {
  constructor(
    private readonly authorizer: ClusterAuthorizer,
    private readonly rpc: RpcClient,
  ) {}

  /** Waits for a new project's namespace and roles, so that a script's next line can use them. Returns a warning. */
  async awaitNew({ call, cluster, reply }: AnsweredRequest): Promise<string | undefined> {
    const { metadata } = JsonText.parsed(reply.body) as ApiObject;
    if (!selects(cluster, metadata)) return notSelected(cluster, metadata.name);
    const { user, requestId, position } = await call.revalidate();
    const { roles } = this.authorizer.accessOf(user, cluster, metadata.name);
    const groups = roles.flatMap(({ group, isClusterWide }) => (isClusterWide ? [] : group));
    const question = { cluster: cluster.metadata.name, project: metadata.name, groups, requestId, position };
    const answer = await this.rpc.send(awaitRoleCopies, question, TIMEOUT_MS).catch(() => undefined);
    if (answer && !answer.problem && answer.ready.length >= groups.length) return undefined;
    const fact = `the project exists, but its namespace in the cluster "${cluster.metadata.name}" is not ready`;
    return `${fact}: ${answer ? (answer.problem ?? 'try again in a moment') : 'the clusters service did not answer'}`;
  }

  /** For a project that the caller has been allowed to get, as `oc project` does. */
  warningFor({ call, cluster }: AnsweredRequest, name: string): string | undefined {
    return this.authorizer.accessOf(call.caller.user, cluster, name).project
      ? undefined
      : notSelected(cluster, name);
  }
}
