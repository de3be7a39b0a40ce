import { Injectable } from '@nestjs/common';
import { ClusterRole, forbidden, type Kind, kindId } from '@postern/api';
import { type RequestContext, type ResourceCommand, runResourceCommand } from '@postern/contracts';
import { streamName } from '@postern/event-store';
import { authorizeForLongest, describeDenial, type Grant } from '@postern/rbac';
import { Resources } from '@postern/resources';
import { RpcClient } from '@postern/runtime';
import { CurrentPolicy } from '../rbac/current-policy.js';
import type { Run } from './run.js';

const TIMEOUT_MS = 4_000;

export interface Target {
  kind: Kind;
  verb: 'create' | 'patch' | 'delete';
  name: string;
  namespace?: string;
}

/** The step rests on something that an earlier step of this request changed, so the next request must make it. */
export class NeedsNewAuthorization extends Error {}

function streamsOf({ binding: { kind, metadata, roleRef }, through }: Grant): string[] {
  const roleNamespace = roleRef.kind === ClusterRole.kind ? undefined : metadata.namespace;
  return [
    streamName(kind, metadata.name, metadata.namespace),
    streamName(roleRef.kind, roleRef.name, roleNamespace),
    ...(through ? streamsOf(through) : []),
  ];
}

/** Makes one write of an offboarding as if the caller had sent it: with their rights, and the kind's own rules. */
@Injectable()
export class StepWriter {
  constructor(
    private readonly policy: CurrentPolicy,
    private readonly resources: Resources,
    private readonly rpc: RpcClient,
  ) {}

  /** The context for a write, whose append fails if the caller loses the right to it. Throws 403. */
  authorize(run: Run, { kind, verb, name, namespace }: Target): RequestContext {
    const { user, authorization } = run.context;
    // As in a URL, a creation names no object.
    const named = verb === 'create' ? undefined : name;
    const right = { verb, group: kind.group, resource: kind.plural, namespace, name: named };
    const decision = authorizeForLongest(this.policy.get(), user, right, Date.now());
    if (!decision.allowed) throw forbidden(kind, name, describeDenial(user, right, decision));
    if (!authorization) return run.context;
    const own = decision.because === 'grant' ? streamsOf(decision.grant) : [];
    const streams = [...authorization.streams, ...own];
    if (streams.some((stream) => run.changed.has(stream))) throw new NeedsNewAuthorization();
    return { ...run.context, authorization: { ...authorization, streams } };
  }

  /** In a preview it is a dry run. It returns the write's warnings. */
  async write(
    run: Run,
    target: Target,
    content: Pick<ResourceCommand, 'body' | 'patchType' | 'preconditions'>,
  ): Promise<string[]> {
    const { kind, verb, name, namespace } = target;
    const command = {
      // A binding's dependents are not in the preview, and one of them may be the last administrator's.
      context: { ...this.authorize(run, target), propagationPolicy: 'Orphan' as const },
      kind: kindId(kind),
      verb,
      name,
      namespace,
      fieldManager: 'offboarding',
      dryRun: run.isPreview,
      ...content,
    };
    const { warnings = [] } = await (kind.owner === 'identity'
      ? this.rpc.send(runResourceCommand(kind.owner), command, TIMEOUT_MS)
      : this.resources.run(command));
    if (!run.isPreview) run.changed.add(streamName(kind.kind, name, namespace));
    return warnings;
  }
}
