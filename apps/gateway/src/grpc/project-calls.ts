import { Injectable } from '@nestjs/common';
import { ANNOTATIONS, badRequest, Project, ProjectRequest, type ApiObject } from '@postern/api';
import { targetFor } from '../requests/api-request.js';
import type { Call } from '../requests/call.js';
import { Dispatcher } from '../requests/dispatcher.js';
import { timestampOf } from './messages.js';

const DEFAULT_PAGE_SIZE = 500;
const MAX_PAGE_SIZE = 1_000;
/** Clients accept 4 MiB by default, and a project may have long annotations. */
const PAGE_BYTES = 2 * 1024 * 1024;

/** postern.v1.ProjectService */
@Injectable()
export class ProjectCalls {
  constructor(private readonly dispatcher: Dispatcher) {}

  async createProject(call: Call, asked: { name: string; displayName: string; description: string }) {
    const { name, displayName, description } = asked;
    const body = await this.dispatcher.write(call, {
      ...targetFor(ProjectRequest, 'create'),
      content: () => ({ body: { metadata: { name }, displayName, description } }),
    });
    return { project: projectMessageOf(body as ApiObject) };
  }

  async listProjects(call: Call, asked: { labelSelector: string; pageSize: number; pageToken: string }) {
    const { items, metadata } = await this.dispatcher.list(call, {
      ...targetFor(Project, 'list'),
      labelSelector: asked.labelSelector,
      limit: Math.min(asked.pageSize || DEFAULT_PAGE_SIZE, MAX_PAGE_SIZE),
      maxBytes: PAGE_BYTES,
      continue: asked.pageToken,
    });
    const projects = [];
    for await (const some of items) projects.push(...some.map(projectMessageOf));
    return {
      projects,
      nextPageToken: metadata.continue,
      position: Number(metadata.resourceVersion),
    };
  }

  async deleteProject(call: Call, { name, uid }: { name: string; uid: string }) {
    if (!name) throw badRequest('name is required');
    await this.dispatcher.run(call, {
      ...targetFor(Project, 'delete'),
      name,
      content: () => ({ preconditions: { uid: uid || undefined } }),
    });
    return {};
  }
}

function projectMessageOf({ metadata }: ApiObject) {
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
