import { Injectable } from '@nestjs/common';
import { Namespace, Project, ProjectRequest, StatusError } from '@postern/api';
import { forbidden, kindId, servedAs, success, timestamp } from '@postern/api';
import { type ResourceCommand, type ResourceReply, originOf } from '@postern/contracts';
import { type Change, EventStore } from '@postern/event-store';
import { authorize } from '@postern/rbac';
import { type Removal, Resources, type Write, versioned } from '@postern/resources';
import { CurrentPolicy } from '../rbac/current-policy.js';
import { createProject } from './creation.js';
import { guardKubernetesMark } from './kubernetes-mark.js';
import { whyUndeletable } from './names.js';
import { requestProject } from './requesting.js';

function save({ object: { metadata }, previous }: Write<Namespace>, change: Change): void {
  if (previous) change.put(Namespace, { ...previous, metadata });
  else createProject(change, metadata);
}

/** Only marks the project. `ProjectRemoval` does the rest. */
function terminate({ object }: Removal<Namespace>, change: Change): void {
  const { name, deletionTimestamp = timestamp(change.now) } = object.metadata;
  const refusal = whyUndeletable(name);
  if (refusal) throw forbidden(Namespace, name, refusal);
  const metadata = { ...object.metadata, deletionTimestamp };
  change.put(Namespace, { ...object, metadata, status: { phase: 'Terminating' } }, 'project.terminating');
}

/** Requesting, creating, changing and deleting projects. */
@Injectable()
export class ProjectWrites {
  constructor(
    private readonly store: EventStore,
    private readonly policy: CurrentPolicy,
    private readonly resources: Resources,
  ) {
    resources.own(Namespace, {
      save(write, change) {
        guardKubernetesMark(write, policy.get());
        save(write, change);
      },
      remove: terminate,
    });
    resources.compute(Project, { delete: (command) => this.delete(command) });
    resources.compute(ProjectRequest, { list: (command) => this.mayRequest(command) });
    resources.answer(ProjectRequest, (request, command) => this.request(request, command));
  }

  private async request(request: ProjectRequest, { context, dryRun }: ResourceCommand): Promise<object> {
    const { result, events } = await this.store.decide(
      originOf(context),
      (change) => requestProject(change, this.policy, context.user, request),
      { dryRun },
    );
    return servedAs(Project, versioned(result, events));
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
