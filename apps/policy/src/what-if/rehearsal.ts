import { ClusterRole, ClusterRoleBinding, Group, Namespace, Role, RoleBinding } from '@postern/api';
import type { ApiObject, Kind, ManifestOutcome } from '@postern/api';
import {
  forbidden,
  isStatusError,
  notFound,
  parseObject,
  providerMark,
  servedAs,
  storedKindOf,
} from '@postern/api';
import { RulesTooComplexError, Budget, authorize, describeRefusal } from '@postern/rbac';
import { createProject } from '../projects/creation.js';
import { checkDeletion, checkKubernetesLabel } from '../projects/project-rules.js';
import { whyNotConfer } from '../rbac/conferring.js';
import type { RbacObject } from '../rbac/kinds.js';
import { deleteRbacObject, saveRbacObject } from '../rbac/rbac-edits.js';
import { type Caller, Writer } from '../rbac/writer.js';
import type { Draft } from './draft.js';
import { type Manifest, applied } from './manifests.js';

type Outcome = ManifestOutcome['outcome'];

const GRANTING: readonly Kind[] = [Role, ClusterRole, RoleBinding, ClusterRoleBinding, Group, Namespace];
const GRANTING_NAMES = new Set(GRANTING.map(({ kind }) => kind));

/** The providers that add and remove a group's members. */
const marksOf = (group: Group | undefined) =>
  Object.entries(group?.metadata.annotations ?? {}).flatMap(([key, value]) =>
    key.startsWith(providerMark('')) && value === 'synced' ? key : [],
  );

function gains(now: readonly string[], before: readonly string[] = []): boolean {
  const known = new Set(before);
  return now.some((each) => !known.has(each));
}

function admitsMore(group: Group, previous: Group | undefined): boolean {
  const [marks, former] = [marksOf(group), marksOf(previous)];
  return (
    gains(group.users, previous?.users) ||
    gains(marks, former) ||
    (group.users.length > 0 && gains(former, marks))
  );
}

/** Makes a caller's writes to a draft, under the checks that the real ones would meet. */
export class Rehearsal {
  constructor(
    private readonly draft: Draft,
    private readonly caller: Caller,
    private readonly now: number,
  ) {}

  /** As with kubectl, a refusal does not stop the manifests that follow. */
  try(action: 'apply' | 'delete', manifest: Manifest, budget = new Budget()): ManifestOutcome {
    const { served, body, ...identity } = manifest;
    if (
      !served &&
      GRANTING_NAMES.has(identity.kind) &&
      /^(rbac\.)?authorization\./.test(identity.apiVersion)
    ) {
      return { ...identity, outcome: 'refused', message: `${identity.apiVersion} is not served` };
    }
    if (!served || !GRANTING.includes(storedKindOf(served))) {
      return {
        ...identity,
        outcome: 'ignored',
        message: 'only roles, bindings, groups and projects are tried',
      };
    }
    try {
      const writer = new Writer(this.draft.policy, this.caller, this.now, budget);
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
    const previous = this.draft.get(kind, name, namespace);
    this.require(writer, previous ? 'patch' : 'create', served, manifest);
    const shown = previous && servedAs(served, previous);
    const body = shown ? applied(served, shown, manifest) : manifest.body;
    const sent = parseObject(served, body, { fieldValidation: 'Strict', previous: shown }).object;
    const { storage } = served;
    const object =
      storage.type === 'converted'
        ? parseObject(kind, storage.toStored(sent, previous), { fieldValidation: 'Ignore', previous }).object
        : sent;

    if (!previous && namespace) this.requireActive(kind, name, namespace);
    this.save(writer, kind, object, previous);
    if (!previous) return 'created';
    return this.draft.get(kind, name, namespace) === previous ? 'unchanged' : 'updated';
  }

  private save(writer: Writer, kind: Kind, object: ApiObject, previous: ApiObject | undefined): void {
    const { draft } = this;
    if (kind === Namespace) {
      checkKubernetesLabel(writer, object as Namespace, previous as Namespace | undefined);
      if (previous) draft.put(kind, { ...previous, metadata: object.metadata });
      else createProject(draft, object.metadata);
    } else if (kind === Group) {
      if (admitsMore(object as Group, previous as Group | undefined))
        requireConferring(writer, object.metadata.name);
      draft.put(kind, object);
    } else saveRbacObject(draft, writer, object as RbacObject, previous as RbacObject | undefined);
  }

  private delete(writer: Writer, served: Kind, manifest: Manifest): Outcome {
    const { draft } = this;
    const kind = storedKindOf(served);
    const { name, namespace } = manifest;
    this.require(writer, 'delete', served, manifest);
    const object = draft.get(kind, name, namespace);
    if (!object) throw notFound(kind, name);
    if (kind === Namespace) {
      checkDeletion(writer, object as Namespace);
      draft.empty(name);
    } else if (kind === Group) requireConferring(writer, name);
    else deleteRbacObject(draft, writer, object as RbacObject);
    draft.delete(kind, object);
    return 'deleted';
  }

  private require(writer: Writer, verb: string, kind: Kind, manifest: Manifest): void {
    const { policy, user, now, budget } = writer;
    const name = verb === 'create' ? undefined : manifest.name;
    // A project's own bindings govern the requests that name it.
    const namespace = storedKindOf(kind) === Namespace ? name : manifest.namespace;
    const attributes = { verb, group: kind.group, resource: kind.plural, name, namespace };
    const decision = authorize(policy, user, attributes, now, budget);
    if (!decision.allowed) throw forbidden(kind, name ?? '', describeRefusal(user, attributes, decision));
  }

  private requireActive(kind: Kind, name: string, namespace: string): void {
    const project = this.draft.get(Namespace, namespace);
    if (!project) throw notFound(Namespace, namespace);
    if (project.metadata.deletionTimestamp)
      throw forbidden(kind, name, `the project ${namespace} is being terminated`);
  }
}

function requireConferring(writer: Writer, group: string): void {
  const refusal = whyNotConfer(writer, [{ kind: 'Group', name: group }]);
  if (refusal) throw forbidden(Group, group, refusal);
}
