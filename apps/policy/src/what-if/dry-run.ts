import { isDeepStrictEqual } from 'node:util';
import { Group, Namespace, ProjectRequest, WHY_IGNORED, mayAddMembers, quote } from '@postern/api';
import type { ApiObject, Kind, ManifestOutcome } from '@postern/api';
import { badRequest, forbidden, isStatusError, notFound, parseObject } from '@postern/api';
import { apiVersionOf, didYouMean, KINDS, servedAs, storedKindOf, toStored } from '@postern/api';
import { RulesTooComplexError, Budget, authorize, describeDenial } from '@postern/rbac';
import { checkOwnerChanges, type Quotas, requirePreconditions } from '@postern/resources';
import { requestProject } from '../projects/project-request.js';
import { checkDeletion, saveProject } from '../projects/project-rules.js';
import type { RbacObject } from '../rbac/kinds.js';
import type { WritableObjects } from '../rbac/writable-objects.js';
import { type CallerContext, Writer } from '../rbac/writer.js';
import { whyNotActAs } from '../roles-and-bindings/subject-escalation.js';
import { deleteRbacObject, saveRbacObject } from '../roles-and-bindings/write-rules.js';
import { applied, differsBeyondLastApplied } from './client-side-apply.js';
import type { Manifest } from './manifests.js';
import type { Overlay } from './overlay.js';
import { appliedOnServer, type ServerSide } from './server-side-apply.js';

type Action = 'replace' | 'apply' | 'delete';
type Result = Pick<ManifestOutcome, 'outcome' | 'message' | 'warnings'>;

const WRITES_NOTHING: WritableObjects = {
  get: () => undefined,
  list: () => [],
  put: (_, object) => object,
  delete: () => undefined,
};

/** Applies a caller's writes to an overlay, with the same checks as real writes. */
export class DryRun {
  constructor(
    private readonly overlay: Overlay,
    private readonly caller: CallerContext,
    private readonly quotas: Quotas,
    private readonly serverSide?: ServerSide,
  ) {}

  /** As with kubectl, a rejected manifest does not stop those that follow. */
  try(action: Action, manifest: Manifest, budget = new Budget()): ManifestOutcome {
    const { isTried, served, body, ...identity } = manifest;
    const refused = (message: string) => ({ ...identity, outcome: 'refused', message }) as const;
    if (!isTried) return { ...identity, outcome: 'ignored', message: WHY_IGNORED };
    if (!identity.apiVersion) return refused('it needs an apiVersion');
    if (!served) return refused(whyNotServed(identity));
    if (!identity.name) return refused('it needs a metadata.name that is text');
    try {
      const writer = new Writer(this.overlay.policy, this.caller, this.overlay.now, budget);
      if (served === ProjectRequest && action !== 'delete')
        return { ...identity, ...this.request(writer, manifest) };
      if (action !== 'delete') return { ...identity, ...this.write(writer, action, served, manifest) };
      return { ...identity, ...this.delete(writer, served, manifest) };
    } catch (error) {
      if (!isStatusError(error) || error instanceof RulesTooComplexError) throw error;
      return refused(error.message);
    }
  }

  private request(writer: Writer, manifest: Manifest): Result {
    this.require(writer, 'create', ProjectRequest, manifest);
    const { object } = parseObject(ProjectRequest, manifest.body, { fieldValidation: 'Strict' });
    requestProject(this.overlay, writer, this.quotas, object);
    return { outcome: 'created', message: 'use kubectl create: kubectl apply cannot send a ProjectRequest' };
  }

  private write(writer: Writer, action: Action, served: Kind, manifest: Manifest): Result {
    const { overlay } = this;
    const kind = storedKindOf(served);
    const { name, namespace } = manifest;
    // Otherwise the outcome would reveal what exists.
    this.require(writer, 'get', served, manifest);
    const previous = overlay.get(kind, name, namespace);
    if (action === 'apply' && this.serverSide) {
      this.require(writer, 'patch', served, manifest);
      if (!previous) this.require(writer, 'create', served, manifest);
      const { object, ...remarks } = appliedOnServer(served, previous, manifest.body, this.serverSide);
      return { outcome: this.store(writer, served, object, previous), ...remarks };
    }
    const shown = previous && servedAs(served, previous);
    const { body, message } =
      action === 'apply'
        ? applied(served, shown, manifest.body)
        : { body: manifest.body, message: undefined };
    // kubectl sends no empty patch.
    if (action === 'apply' && isDeepStrictEqual(body, shown)) return { outcome: 'unchanged', message };

    const change = action === 'apply' ? 'patch' : 'update';
    this.require(writer, previous ? change : 'create', served, manifest);
    const { object: sent, warnings } = parseObject(served, body, {
      fieldValidation: 'Strict',
      previous: shown,
    });
    if (previous) requirePreconditions(kind, previous, sent.metadata);
    return {
      outcome: this.store(writer, served, toStored(served, sent, previous), previous),
      message,
      warnings,
    };
  }

  private store(writer: Writer, served: Kind, sent: ApiObject, previous?: ApiObject): Result['outcome'] {
    const kind = storedKindOf(served);
    const { name, namespace } = sent.metadata;
    if (!previous && namespace) this.requireActive(kind, name, namespace);
    const object = withServerFields(sent, previous);
    this.checkOwners(writer, served, object, previous);
    this.save(writer, kind, object, previous);
    if (!previous) return 'created';
    return differsBeyondLastApplied(previous, this.overlay.get(kind, name, namespace) ?? previous)
      ? 'updated'
      : 'unchanged';
  }

  /** To add an owner takes the right to delete the object. */
  private checkOwners(
    writer: Writer,
    served: Kind,
    object: ApiObject,
    previous: ApiObject | undefined,
  ): void {
    const kind = storedKindOf(served);
    const { name, namespace } = object.metadata;
    if (!checkOwnerChanges(kind, object, previous).needsDeleteRight) return;
    this.require(writer, 'delete', served, { name: previous && name, namespace });
    if (kind === Group) checkGroupEscalation(writer, name);
    else deleteRbacObject(WRITES_NOTHING, writer, object as RbacObject);
  }

  private save(writer: Writer, kind: Kind, object: ApiObject, previous: ApiObject | undefined): void {
    const { overlay } = this;
    if (kind === Namespace)
      saveProject(overlay, writer, object as Namespace, previous as Namespace | undefined);
    else if (kind === Group) {
      if (mayAddMembers(object as Group, previous as Group | undefined))
        checkGroupEscalation(writer, object.metadata.name);
      overlay.put(kind, object);
    } else saveRbacObject(overlay, writer, object as RbacObject, previous as RbacObject | undefined);
  }

  private delete(writer: Writer, served: Kind, manifest: Manifest): Result {
    const { overlay } = this;
    const kind = storedKindOf(served);
    const { name, namespace } = manifest;
    this.require(writer, 'delete', served, manifest);
    if (served === ProjectRequest) throw badRequest('a ProjectRequest cannot be deleted: delete its Project');
    const object = overlay.get(kind, name, namespace);
    if (!object) throw notFound(kind, name);
    if (kind === Namespace) {
      checkDeletion(writer, object as Namespace);
      overlay.empty(name);
    } else if (kind === Group) checkGroupEscalation(writer, name);
    else deleteRbacObject(overlay, writer, object as RbacObject);
    overlay.delete(kind, object);
    return { outcome: 'deleted' };
  }

  private require(writer: Writer, verb: string, kind: Kind, manifest: Partial<Manifest>): void {
    const { policy, user, now, budget } = writer;
    const name = verb === 'create' ? undefined : manifest.name;
    // A project's own bindings govern the requests that name it.
    const namespace = storedKindOf(kind) === Namespace ? name : manifest.namespace;
    const attributes = { verb, group: kind.group, resource: kind.plural, name, namespace };
    const decision = authorize(policy, user, attributes, now, budget);
    if (!decision.allowed) throw forbidden(kind, name ?? '', describeDenial(user, attributes, decision));
  }

  private requireActive(kind: Kind, name: string, namespace: string): void {
    const project = this.overlay.get(Namespace, namespace);
    if (!project) throw notFound(Namespace, namespace);
    if (project.metadata.deletionTimestamp)
      throw forbidden(kind, name, `the project ${namespace} is being terminated`);
  }
}

function whyNotServed({ apiVersion, kind }: Pick<Manifest, 'apiVersion' | 'kind'>): string {
  const others = KINDS.filter((each) => apiVersionOf(each) === apiVersion).map((each) => each.kind);
  return `the kind ${quote(kind)} of ${apiVersion} is not served${didYouMean(kind, others)}`;
}

/** An export carries what another server has set, and a write ignores that. */
function withServerFields(object: ApiObject, previous: ApiObject | undefined): ApiObject {
  const { name, namespace, labels, annotations, ownerReferences, finalizers } = object.metadata;
  const metadata = {
    ...previous?.metadata,
    name,
    namespace,
    labels,
    annotations,
    ownerReferences,
    finalizers,
    managedFields: object.metadata.managedFields ?? previous?.metadata.managedFields,
  };
  return { ...object, metadata };
}

function checkGroupEscalation(writer: Writer, group: string): void {
  const denial = whyNotActAs(writer, [{ kind: 'Group', name: group }]);
  if (denial) throw forbidden(Group, group, denial);
}
