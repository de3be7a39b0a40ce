import { ClusterRole, ClusterRoleBinding, Group, Namespace, Role, RoleBinding } from '@postern/api';
import type { ApiObject, Kind, ManifestOutcome, StatusError } from '@postern/api';
import {
  forbidden,
  isStatusError,
  notFound,
  parseObject,
  providerMark,
  servedAs,
  storedKindOf,
} from '@postern/api';
import { RulesTooComplexError, type User, authorize, describeRefusal } from '@postern/rbac';
import { createProject } from '../projects/creation.js';
import { whyUndeletable } from '../projects/names.js';
import { reaggregate, withAggregatedRules } from '../rbac/aggregation.js';
import { whyNotConfer } from '../rbac/conferring.js';
import type { AnyBinding, RbacObject } from '../rbac/kinds.js';
import { whyNotTouch, whyNotWrite } from '../rbac/write-rules.js';
import { Writer } from '../rbac/writer.js';
import type { Draft } from './draft.js';
import { type Manifest, applied } from './manifests.js';

type Outcome = ManifestOutcome['outcome'];

const GRANTING: readonly Kind[] = [Role, ClusterRole, RoleBinding, ClusterRoleBinding, Group, Namespace];
const GRANTING_NAMES = new Set(GRANTING.map(({ kind }) => kind));

function refuseIf(refusal: StatusError | undefined): void {
  if (refusal) throw refusal;
}

/** A group's members, and the providers that it lets add some. */
const entrancesOf = ({ users, metadata: { annotations = {} } }: Group) => [
  ...users,
  ...Object.keys(annotations).filter(
    (key) => key.startsWith(providerMark('')) && annotations[key] === 'synced',
  ),
];

function admitsMore(group: Group, previous: Group | undefined): boolean {
  const known = new Set(previous && entrancesOf(previous));
  return entrancesOf(group).some((entrance) => !known.has(entrance));
}

/** Makes a caller's writes to a draft, under the checks that the real ones would meet. */
export class Rehearsal {
  private readonly writer: Writer;

  constructor(
    private readonly draft: Draft,
    caller: User,
    now: number,
  ) {
    this.writer = new Writer(draft.policy, caller, now);
  }

  /** As with kubectl, a refusal does not stop the manifests that follow. */
  try(action: 'apply' | 'delete', manifest: Manifest): ManifestOutcome {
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
      return { ...identity, outcome: this[action](served, manifest) };
    } catch (error) {
      if (!isStatusError(error) || error instanceof RulesTooComplexError) throw error;
      return { ...identity, outcome: 'refused', message: error.message };
    }
  }

  private apply(served: Kind, manifest: Manifest): Outcome {
    const kind = storedKindOf(served);
    const { name, namespace } = manifest;
    this.require('get', served, manifest);
    const previous = this.draft.get(kind, name, namespace);
    this.require(previous ? 'patch' : 'create', served, manifest);
    const shown = previous && servedAs(served, previous);
    const body = shown ? applied(served, shown, manifest) : manifest.body;
    const sent = parseObject(served, body, { fieldValidation: 'Strict', previous: shown }).object;
    const { storage } = served;
    const object =
      storage.type === 'converted'
        ? parseObject(kind, storage.toStored(sent, previous), { fieldValidation: 'Ignore', previous }).object
        : sent;

    if (!previous && namespace) this.requireActive(kind, name, namespace);
    this.save(kind, object, previous);
    if (!previous) return 'created';
    return this.draft.get(kind, name, namespace) === previous ? 'unchanged' : 'updated';
  }

  private save(kind: Kind, object: ApiObject, previous: ApiObject | undefined): void {
    const { draft, writer } = this;
    if (kind === Namespace) {
      if (previous) draft.put(kind, { ...previous, metadata: object.metadata });
      else createProject(draft, object.metadata);
    } else if (kind === Group) {
      if (admitsMore(object as Group, previous as Group | undefined))
        this.requireConferring(object.metadata.name);
      draft.put(kind, object);
    } else {
      const stored =
        kind === ClusterRole ? withAggregatedRules(draft, object as ClusterRole) : (object as RbacObject);
      refuseIf(whyNotWrite(writer, stored, previous as RbacObject | undefined));
      draft.put(kind, stored);
      if (kind === ClusterRole) reaggregate(draft);
    }
  }

  private delete(served: Kind, manifest: Manifest): Outcome {
    const { draft } = this;
    const kind = storedKindOf(served);
    const { name, namespace } = manifest;
    this.require('delete', served, manifest);
    const object = draft.get(kind, name, namespace);
    if (!object) throw notFound(kind, name);
    if (kind === RoleBinding) refuseIf(whyNotTouch(this.writer, 'delete', object as AnyBinding));
    if (kind === Group) this.requireConferring(name);
    if (kind === Namespace) this.empty(name);
    draft.delete(kind, object);
    if (kind === ClusterRole) reaggregate(draft);
    return 'deleted';
  }

  private empty(project: string): void {
    const refusal = whyUndeletable(project);
    if (refusal) throw forbidden(Namespace, project, refusal);
    for (const kind of [RoleBinding, Role] as Kind[]) {
      for (const object of this.draft.list(kind, project)) this.draft.delete(kind, object);
    }
  }

  private require(verb: string, kind: Kind, manifest: Manifest): void {
    const { policy, user, now } = this.writer;
    const name = verb === 'create' ? undefined : manifest.name;
    // A project's own bindings govern the requests that name it.
    const namespace = storedKindOf(kind) === Namespace ? name : manifest.namespace;
    const attributes = { verb, group: kind.group, resource: kind.plural, name, namespace };
    const decision = authorize(policy, user, attributes, now);
    if (!decision.allowed) throw forbidden(kind, name ?? '', describeRefusal(user, attributes, decision));
  }

  private requireActive(kind: Kind, name: string, namespace: string): void {
    const project = this.draft.get(Namespace, namespace);
    if (!project) throw notFound(Namespace, namespace);
    if (project.metadata.deletionTimestamp)
      throw forbidden(kind, name, `the project ${namespace} is being terminated`);
  }

  private requireConferring(group: string): void {
    const refusal = whyNotConfer(this.writer, { kind: 'Group', name: group });
    if (refusal) throw forbidden(Group, group, refusal);
  }
}
