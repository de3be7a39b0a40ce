import { Injectable } from '@nestjs/common';
import { ANNOTATIONS, badRequest, Project, ProjectRequest, type ApiObject } from '@postern/api';
import { targetFor, type ApiRequest } from '../../request/api-request.js';
import type { Call } from '../../request/call.js';
import { ResourceHandler } from '../pipeline/resource-handler.js';
import { GrpcMethod } from './grpc-method.js';
import { timestampOf } from './messages.js';

const DEFAULT_PAGE_SIZE = 500;
const MAX_PAGE_SIZE = 1_000;
/** Clients accept 4 MiB by default, and a project may have long annotations. */
const PAGE_BYTES = 2 * 1024 * 1024;

interface ListRequest {
  labelSelector: string;
  pageSize: number;
  pageToken: string;
}

@Injectable()
export class ProjectService {
  constructor(private readonly resources: ResourceHandler) {}

  @GrpcMethod({ name: 'ProjectService/CreateProject', type: () => targetFor(ProjectRequest, 'create') })
  async createProject(call: Call, request: { name: string; displayName: string; description: string }) {
    const { name, displayName, description } = request;
    const body = await this.resources.write(call, {
      ...targetFor(ProjectRequest, 'create'),
      content: () => ({ body: { metadata: { name }, displayName, description } }),
    });
    return { project: projectMessageOf(body as ApiObject) };
  }

  @GrpcMethod({ name: 'ProjectService/ListProjects', type: listRequestOf })
  async listProjects(call: Call, request: ListRequest) {
    const { items, metadata } = await this.resources.list(call, listRequestOf(request));
    const projects = [];
    for await (const some of items) projects.push(...some.map(projectMessageOf));
    return {
      projects,
      nextPageToken: metadata.continue,
      position: Number(metadata.resourceVersion),
    };
  }

  @GrpcMethod({ name: 'ProjectService/DeleteProject', type: deleteRequestOf })
  async deleteProject(call: Call, request: { name: string; uid: string }) {
    if (!request.name) throw badRequest('name is required');
    await this.resources.handle(call, deleteRequestOf(request));
    return {};
  }
}

function listRequestOf({ labelSelector, pageSize, pageToken }: ListRequest): ApiRequest {
  const limit = Math.min(pageSize || DEFAULT_PAGE_SIZE, MAX_PAGE_SIZE);
  return { ...targetFor(Project, 'list'), labelSelector, limit, maxBytes: PAGE_BYTES, continue: pageToken };
}

function deleteRequestOf({ name, uid }: { name: string; uid: string }): ApiRequest {
  const preconditions = { uid: uid || undefined };
  return { ...targetFor(Project, 'delete'), name, content: () => ({ preconditions }) };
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
