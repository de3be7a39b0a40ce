import { Injectable } from '@nestjs/common';
import { AUDIT_ALL_PROJECTS, Cluster, GROUPS, isStatusError, Secret, type StatusError } from '@postern/api';
import { AuditRecorder, type Occurrence } from '@postern/audit';
import { isLabelled, selects } from '@postern/clusters';
import { View } from '@postern/event-store';
import type { Attributes } from '@postern/rbac';
import { ClusterAuthorizer } from '../../authorization/cluster-authorizer.js';
import { attributesOf, type ApiRequest } from '../../request/api-request.js';
import { PROJECT_INDEX } from '../../storage/project-index.js';
import type { IncomingRequest, RequestTarget } from './incoming-request.js';

export type AuditInfo = Pick<IncomingRequest, 'requestId' | 'action' | 'address' | 'caller' | 'target'> &
  Partial<Pick<IncomingRequest, 'share'>>;

/** The responses to the last two have whole Secrets, also in a dry run, which makes no event. */
const REVEALING_VERBS = ['get', 'list', 'watch', 'patch', 'deletecollection'];
/** A JSON patch can test a value, or copy it to a field whose error quotes it. */
const REVEALING_PATCH_ERRORS = [400, 409, 422];
/** A caller may put the token itself where its name belongs. */
const NAMED_BY_TOKEN = /tokens$/;

const isCore = (attributes: Attributes, resource: string, subresource?: string) =>
  'resource' in attributes &&
  !attributes.group &&
  attributes.resource === resource &&
  attributes.subresource === subresource;

const readsSecrets = (attributes: Attributes) =>
  isCore(attributes, Secret.plural) && REVEALING_VERBS.includes(attributes.verb);

const revealsInError = (attributes: Attributes, code: number | undefined) =>
  readsSecrets(attributes) && attributes.verb === 'patch' && REVEALING_PATCH_ERRORS.includes(code ?? 0);

const requestsToken = (attributes: Attributes) =>
  isCore(attributes, 'serviceaccounts', 'token') && attributes.verb === 'create';

/** Such as `create pods/web/exec`. It never has the query, nor the path behind a proxy, which may hold secrets. */
function describe(attributes: Attributes, project: string | undefined): string {
  if ('path' in attributes) return `${attributes.verb} ${attributes.path}`;
  const { verb, group, resource, subresource, name, namespace } = attributes;
  const path = [
    group ? `${resource}.${group}` : resource,
    name && NAMED_BY_TOKEN.test(resource) ? '(token)' : name,
    subresource?.split('/', 1)[0],
  ];
  const where = namespace && namespace !== project ? ` in namespace ${namespace}` : '';
  return `${verb} ${path.filter(Boolean).join('/')}${where}`;
}

/** Whose credential it is, for a request that is refused before it has a caller, as when it may not impersonate. */
function holderOf(share: AuditInfo['share']): string | undefined {
  const [, type, name = ''] = /^(user|project):(.*)/s.exec(share?.caller ?? '') ?? [];
  if (!type) return undefined;
  return type === 'user' ? name : `${GROUPS.serviceAccounts}:${name}`;
}

/** Decides which requests get an entry in the audit trail. Changes get theirs from the event log. */
@Injectable()
export class RequestAudit {
  constructor(
    private readonly recorder: AuditRecorder,
    private readonly view: View,
    private readonly clusters: ClusterAuthorizer,
  ) {}

  refused(request: AuditInfo, { code, message }: StatusError): void {
    this.record(request, request.target, { type: 'refusal', code, reason: message });
  }

  /** For a request that ended with any other error. */
  failed(request: AuditInfo, { code }: StatusError): void {
    const { caller, target } = request;
    if (caller && target && target.cluster === undefined && revealsInError(target.attributes, code))
      this.record(request, target, { type: 'secret-read', kind: Secret.kind, code });
  }

  /** For a request to Postern's own API, once its response is being sent. */
  answered(incoming: AuditInfo, request: ApiRequest, sending?: Promise<void> | void): void {
    if (request.group !== '') return;
    const attributes = attributesOf(request);
    if (requestsToken(attributes) && !request.content?.().dryRun)
      this.record(incoming, { attributes }, { type: 'token-issued' });
    if (!readsSecrets(attributes)) return;
    const record = () => this.record(incoming, { attributes }, { type: 'secret-read', kind: Secret.kind });
    if (request.verb !== 'get') return record();
    // Only sending shows whether the Secret exists. After any other error, a part of it may have been sent.
    Promise.resolve(sending).then(record, (error: unknown) => isStatusError(error, 'NotFound') || record());
  }

  /** For a request that may have reached a cluster. Without a `code`, no response came. */
  forwarded(incoming: AuditInfo, target: RequestTarget, isWrite: boolean, code: number | undefined): void {
    const { attributes } = target;
    const isDone = code !== undefined && code < 300;
    if (code === 403)
      this.record(incoming, target, { type: 'refusal', code, reason: 'the cluster refused it' });
    else if (isDone && requestsToken(attributes))
      this.record(incoming, target, { type: 'token-issued', code });
    else if (isWrite) this.record(incoming, target, { type: 'cluster-write', code });
    if (isDone ? readsSecrets(attributes) : revealsInError(attributes, code))
      this.record(incoming, target, { type: 'secret-read', kind: Secret.kind, code });
  }

  registryToken(incoming: AuditInfo, access: readonly { name: string; actions: readonly string[] }[]): void {
    const granted = access.filter(({ actions }) => actions.length > 0);
    const projectOf = ({ name }: { name: string }) => name.split('/', 1)[0];
    // An entry for each project, so that its admins see their own repositories and no other.
    for (const namespace of granted.length > 0 ? new Set(granted.map(projectOf)) : [undefined]) {
      const rights = granted
        .filter((each) => projectOf(each) === namespace)
        .map(({ name, actions }) => `${actions.join(',')} ${name}`);
      const action = `issued registry token for ${rights.join('; ') || 'no repository'}`;
      this.record(incoming, undefined, { type: 'token-issued', action, ...this.projectOf(namespace) });
    }
  }

  private record(request: AuditInfo, target: RequestTarget | undefined, occurrence: Occurrence): void {
    const { requestId, address, caller } = request;
    const { attributes, cluster } = target ?? {};
    const namespace = attributes && 'resource' in attributes ? attributes.namespace : undefined;
    const isEverywhere = occurrence.type === 'secret-read' && !namespace;
    const project = isEverywhere ? { project: AUDIT_ALL_PROJECTS } : this.projectOf(namespace, cluster);
    this.recorder.record({
      user: caller?.user.name ?? holderOf(request.share),
      impersonator: caller?.impersonator?.name,
      cluster,
      action: attributes ? describe(attributes, project?.project) : request.action,
      address,
      requestId,
      beyondProject: this.mayBeBeyond(project?.project, cluster, request) || undefined,
      ...project,
      ...occurrence,
    });
  }

  /** Without the label, a namespace of the project's name may be another's. Only a role on the whole cluster gets in there. */
  private mayBeBeyond(
    project: string | undefined,
    clusterName: string | undefined,
    { caller }: AuditInfo,
  ): boolean {
    const cluster = clusterName === undefined ? undefined : this.view.get(Cluster, clusterName);
    if (!project || !cluster || !caller) return false;
    if (project === AUDIT_ALL_PROJECTS) return true;
    if (isLabelled({ labels: this.view.index(PROJECT_INDEX).get(project)?.labels })) return false;
    return this.clusters.accessOf(caller.user, cluster).roles.length > 0;
  }

  /** A cluster's namespace is a project's only if the cluster selects that project. */
  private projectOf(name: string | undefined, clusterName?: string) {
    const summary = name && this.view.index(PROJECT_INDEX).get(name);
    if (!name || !summary) return undefined;
    if (clusterName !== undefined) {
      const cluster = this.view.get(Cluster, clusterName);
      if (!cluster || !selects(cluster, { name, labels: summary.labels })) return undefined;
    }
    return { project: name, projectUid: summary.uid };
  }
}
