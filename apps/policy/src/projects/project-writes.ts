import { Inject, Injectable } from '@nestjs/common';
import { Namespace, Project, ProjectRequest, StatusError } from '@postern/api';
import { kindId, servedAs, success, timestamp } from '@postern/api';
import type { ResourceCommand, ResourceReply } from '@postern/contracts';
import type { Change } from '@postern/event-store';
import { authorize } from '@postern/rbac';
import { Quotas, RequestDecider, Resources, type Write, parseBody, versioned } from '@postern/resources';
import { LOGGER, type Logger } from '@postern/runtime';
import { CurrentPolicy } from '../rbac/current-policy.js';
import { createProject } from './creation.js';
import { checkDeletion, checkKubernetesLabel } from './project-rules.js';
import { NameStillBound, requestProject } from './requesting.js';

function save({ object: { metadata }, previous }: Write<Namespace>, change: Change): void {
  if (previous) change.put(Namespace, { ...previous, metadata });
  else createProject(change, metadata);
}

/** Only marks the project. `ProjectRemoval` does the rest. */
function terminate(object: Namespace, change: Change): void {
  const { deletionTimestamp = timestamp(change.now) } = object.metadata;
  const metadata = { ...object.metadata, deletionTimestamp };
  change.put(Namespace, { ...object, metadata, status: { phase: 'Terminating' } }, 'project.terminating');
}

/** Requesting, creating, changing and deleting projects. */
@Injectable()
export class ProjectWrites {
  constructor(
    private readonly decider: RequestDecider,
    private readonly quotas: Quotas,
    private readonly policy: CurrentPolicy,
    private readonly resources: Resources,
    @Inject(LOGGER) private readonly logger: Logger,
  ) {
    resources.own(Namespace, {
      save(write, change) {
        checkKubernetesLabel(policy.writerIn(change, write.context), write.object, write.previous);
        save(write, change);
      },
      remove({ context, object }, change) {
        checkDeletion(policy.writerIn(change, context), object);
        terminate(object, change);
      },
    });
    resources.compute(Project, { delete: (command) => this.delete(command) });
    resources.compute(ProjectRequest, {
      list: (command) => this.mayRequest(command),
      create: (command) => this.request(command),
    });
  }

  private async request(command: ResourceCommand): Promise<ResourceReply> {
    const { context } = command;
    const { object: request, warnings } = parseBody(ProjectRequest, command);
    try {
      const { result, events } = await this.decider.decide(command, (change) =>
        requestProject(change, this.policy.writerIn(change, context), this.quotas, request),
      );
      const body = servedAs(Project, versioned(result.namespace, events));
      return { code: 201, body, warnings: [...result.warnings, ...warnings] };
    } catch (error) {
      if (error instanceof NameStillBound) this.audit(command, request.metadata.name, error);
      throw error;
    }
  }

  private audit(
    { context: { requestId, user } }: ResourceCommand,
    project: string,
    refusal: NameStillBound,
  ): void {
    const {
      kind,
      metadata: { name, namespace },
    } = refusal.binding;
    const line = {
      audit: 'project-name-refused',
      requestId,
      user: user.name,
      project,
      binding: { kind, namespace, name },
    };
    this.logger.info(line, 'a binding still names the accounts of a requested project');
  }

  /** `oc new-project` asks this first. */
  private mayRequest({ context }: ResourceCommand): ResourceReply {
    const create = { verb: 'create', group: ProjectRequest.group, resource: ProjectRequest.plural };
    if (authorize(this.policy.get(), context.user, create, Date.now()).allowed) {
      return { code: 200, body: success() };
    }
    throw new StatusError('Forbidden', 'You may not request a new project via this API.');
  }

  /** Deleting a namespace answers with it, and deleting a project with a Status. */
  private async delete(command: ResourceCommand): Promise<ResourceReply> {
    const { body } = await this.resources.run({ ...command, kind: kindId(Namespace) });
    const { name, uid } = (body as Namespace).metadata;
    return { code: 200, body: success({ name, uid, group: Project.group, kind: Project.plural }) };
  }
}
