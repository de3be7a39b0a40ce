import { Injectable } from '@nestjs/common';
import { Namespace, Project, ProjectRequest, StatusError } from '@postern/api';
import { kindId, servedAs, success, timestamp } from '@postern/api';
import type { RequestContext, ResourceCommand, ResourceReply } from '@postern/contracts';
import type { UnitOfWork } from '@postern/event-store';
import { authorize, type Binding } from '@postern/rbac';
import {
  deletionReply,
  Quotas,
  RequestDecider,
  Resources,
  type Write,
  parseBody,
  versioned,
  OnRemove,
  OnSave,
  OnVerb,
  type Removal,
} from '@postern/resources';
import { Logger } from '@postern/runtime';
import { CurrentPolicy } from '../rbac/current-policy.js';
import { NameStillBoundError, requestProject } from './project-request.js';
import { checkDeletion, saveProject } from './project-rules.js';

/** Requesting, creating, changing and deleting projects. */
@Injectable()
export class ProjectsHandlers {
  constructor(
    private readonly decider: RequestDecider,
    private readonly quotas: Quotas,
    private readonly policy: CurrentPolicy,
    private readonly resources: Resources,
    private readonly logger: Logger,
  ) {}

  @OnSave(Namespace)
  save({ context, object, previous }: Write<Namespace>, uow: UnitOfWork): undefined {
    saveProject(uow, this.policy.writerIn(uow, context), object, previous);
  }

  /** Only sets the phase. `ProjectRemovalReconciler` does the rest. */
  @OnRemove(Namespace)
  terminate({ context, object }: Removal<Namespace>, uow: UnitOfWork): undefined {
    checkDeletion(this.policy.writerIn(uow, context), object);
    const { deletionTimestamp = timestamp(uow.now) } = object.metadata;
    const metadata = { ...object.metadata, deletionTimestamp };
    uow.put(Namespace, { ...object, metadata, status: { phase: 'Terminating' } }, 'project.terminating');
  }

  @OnVerb(ProjectRequest, 'create')
  async request(command: ResourceCommand): Promise<ResourceReply> {
    const { context } = command;
    const { object: request, warnings } = parseBody(ProjectRequest, command);
    try {
      const { result, events } = await this.decider.decide(command, (uow) =>
        requestProject(uow, this.policy.writerIn(uow, context), this.quotas, request),
      );
      const body = servedAs(Project, versioned(result.namespace, events));
      return { code: 201, body, warnings: [...result.warnings, ...warnings] };
    } catch (error) {
      if (error instanceof NameStillBoundError) this.audit(context, request.metadata.name, error.binding);
      throw error;
    }
  }

  private audit({ requestId, user }: RequestContext, project: string, { kind, metadata }: Binding): void {
    const binding = { kind, namespace: metadata.namespace, name: metadata.name };
    const line = { audit: 'project-name-refused', requestId, user: user.name, project, binding };
    this.logger.info(line, 'a binding still names the accounts of a requested project');
  }

  /** `oc new-project` calls this first, to learn whether the user may request a project. */
  @OnVerb(ProjectRequest, 'list')
  mayRequest({ context }: ResourceCommand): ResourceReply {
    const create = { verb: 'create', group: ProjectRequest.group, resource: ProjectRequest.plural };
    if (authorize(this.policy.get(), context.user, create, Date.now()).allowed) {
      return { code: 200, body: success() };
    }
    throw new StatusError('Forbidden', 'You may not request a new project via this API.');
  }

  /** Deleting a project returns a Status, whereas deleting a namespace returns the namespace. */
  @OnVerb(Project, 'delete')
  async delete(command: ResourceCommand): Promise<ResourceReply> {
    const { body } = await this.resources.run({ ...command, kind: kindId(Namespace) });
    const { name, uid } = (body as Namespace).metadata;
    return deletionReply(Project, name, uid);
  }
}
