import { Injectable } from '@nestjs/common';
import { ANNOTATIONS, badRequest, Project, ProjectRequest } from '@postern/api';
import { targetFor } from '../requests/api-request.js';
import { Dispatcher } from '../requests/dispatcher.js';
import type { Call } from './call.js';
import { timestampOf } from './messages.js';

const DEFAULT_PAGE_SIZE = 500;
const MAX_PAGE_SIZE = 1_000;

interface ProjectList {
  items: Project[];
  metadata: { resourceVersion: string; continue?: string };
}

/** postern.v1.ProjectService */
@Injectable()
export class ProjectCalls {
  constructor(private readonly dispatcher: Dispatcher) {}

  async createProject({ caller }: Call, asked: { name: string; displayName: string; description: string }) {
    const { name, displayName, description } = asked;
    const { body } = await this.dispatcher.run(caller, {
      ...targetFor(ProjectRequest, 'create'),
      content: () => ({ body: { metadata: { name }, displayName, description } }),
    });
    return { project: projectMessageOf(body as Project) };
  }

  async listProjects(
    { caller }: Call,
    asked: { labelSelector: string; pageSize: number; pageToken: string },
  ) {
    const { body } = await this.dispatcher.run(caller, {
      ...targetFor(Project, 'list'),
      labelSelector: asked.labelSelector,
      limit: Math.min(asked.pageSize || DEFAULT_PAGE_SIZE, MAX_PAGE_SIZE),
      continue: asked.pageToken,
    });
    const { items, metadata } = body as ProjectList;
    return {
      projects: items.map(projectMessageOf),
      nextPageToken: metadata.continue,
      position: Number(metadata.resourceVersion),
    };
  }

  async deleteProject({ caller }: Call, { name, uid }: { name: string; uid: string }) {
    if (!name) throw badRequest('name is required');
    await this.dispatcher.run(caller, {
      ...targetFor(Project, 'delete'),
      name,
      content: () => ({ preconditions: { uid: uid || undefined } }),
    });
    return {};
  }
}

function projectMessageOf({ metadata }: Project) {
  const { name, uid, labels, annotations, creationTimestamp, deletionTimestamp } = metadata;
  return {
    name,
    uid,
    displayName: annotations?.[ANNOTATIONS.displayName],
    description: annotations?.[ANNOTATIONS.description],
    requester: annotations?.[ANNOTATIONS.requester],
    labels,
    createTime: creationTimestamp && timestampOf(creationTimestamp),
    terminating: deletionTimestamp !== undefined,
  };
}
