import { Group, Namespace, mayAddMembers } from '@postern/api';
import type { ApiObject, Kind, ManifestOutcome } from '@postern/api';
import { forbidden, isStatusError, notFound, parseObject, servedAs, storedKindOf } from '@postern/api';
import { RulesTooComplexError, Budget, authorize, describeDenial } from '@postern/rbac';
import { toStored } from '@postern/api';
import { checkDeletion, saveProject } from '../projects/project-rules.js';
import { RBAC_KINDS, type RbacObject } from '../rbac/kinds.js';
import { type CallerContext, Writer } from '../rbac/writer.js';
import { whyNotActAs } from '../roles-and-bindings/subject-escalation.js';
import { deleteRbacObject, saveRbacObject } from '../roles-and-bindings/write-rules.js';
import { type Manifest, applied } from './manifests.js';
import type { Overlay } from './overlay.js';

type Outcome = ManifestOutcome['outcome'];

export const DRY_RUN_KINDS: readonly Kind[] = [...RBAC_KINDS, Group, Namespace];
const DRY_RUN_KIND_NAMES = new Set(DRY_RUN_KINDS.map(({ kind }) => kind));

/** Applies a caller's writes to an overlay, with the same checks as real writes. */
export class DryRun {
  constructor(
    private readonly overlay: Overlay,
    private readonly caller: CallerContext,
    private readonly now: number,
  ) {}

  /** As with kubectl, a rejected manifest does not stop those that follow. */
  try(action: 'apply' | 'delete', manifest: Manifest, budget = new Budget()): ManifestOutcome {
    const { served, body, ...identity } = manifest;
    if (
      !served &&
      DRY_RUN_KIND_NAMES.has(identity.kind) &&
      /^(rbac\.)?authorization\./.test(identity.apiVersion)
    ) {
      return { ...identity, outcome: 'refused', message: `${identity.apiVersion} is not served` };
    }
    if (!served || !DRY_RUN_KINDS.includes(storedKindOf(served))) {
      return {
        ...identity,
        outcome: 'ignored',
        message: 'only roles, bindings, groups and projects are tried',
      };
    }
    try {
      const writer = new Writer(this.overlay.policy, this.caller, this.now, budget);
      return { ...identity, outcome: this[action](writer, served, manifest) };
    } catch (error) {
      if (!isStatusError(error) || error instanceof RulesTooComplexError) throw error;
      return { ...identity, outcome: 'refused', message: error.message };
    }
  }

  private apply(writer: Writer, served: Kind, manifest: Manifest): Outcome {
    const kind = storedKindOf(served);
    const { name, namespace } = manifest;
    this.require(writer, 'get', served, manifest);
    const previous = this.overlay.get(kind, name, namespace);
    this.require(writer, previous ? 'patch' : 'create', served, manifest);
    const shown = previous && servedAs(served, previous);
    const body = shown ? applied(served, shown, manifest) : manifest.body;
    const sent = parseObject(served, body, { fieldValidation: 'Strict', previous: shown }).object;
    const object = toStored(served, sent, previous);

    if (!previous && namespace) this.requireActive(kind, name, namespace);
    this.save(writer, kind, object, previous);
    if (!previous) return 'created';
    return this.overlay.get(kind, name, namespace) === previous ? 'unchanged' : 'updated';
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

  private delete(writer: Writer, served: Kind, manifest: Manifest): Outcome {
    const { overlay } = this;
    const kind = storedKindOf(served);
    const { name, namespace } = manifest;
    this.require(writer, 'delete', served, manifest);
    const object = overlay.get(kind, name, namespace);
    if (!object) throw notFound(kind, name);
    if (kind === Namespace) {
      checkDeletion(writer, object as Namespace);
      overlay.empty(name);
    } else if (kind === Group) checkGroupEscalation(writer, name);
    else deleteRbacObject(overlay, writer, object as RbacObject);
    overlay.delete(kind, object);
    return 'deleted';
  }

  private require(writer: Writer, verb: string, kind: Kind, manifest: Manifest): void {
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

function checkGroupEscalation(writer: Writer, group: string): void {
  const denial = whyNotActAs(writer, [{ kind: 'Group', name: group }]);
  if (denial) throw forbidden(Group, group, denial);
}
