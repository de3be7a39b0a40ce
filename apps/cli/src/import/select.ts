/** Chooses what to import, and says why the rest is not. */
import { ANNOTATIONS, type ApiObject, ClusterRole, ClusterRoleBinding, Group, Identity } from '@postern/api';
import { Namespace, parseObject, Role, RoleBinding, ServiceAccount, type Subject, User } from '@postern/api';
import { ACCOUNT, ACCOUNT_MANIFESTS, MANAGED_LABELS } from '@postern/clusters';
import { expiryOf } from '@postern/rbac';
import { describeSubject } from '../reviews/format.js';
import { withParts } from './aggregation.js';
import { accountProjectOf, BOOTSTRAPPING_LABEL, isControlPlane, isDefault } from './control-plane.js';
import { isEveryone, isOfRelease, isReserved } from './control-plane.js';
import type { Findings } from './findings.js';
import { type Binding, isBinding, keyFor, keyOf, ObjectSet, projectOf, roleKeyOf } from './objects.js';
import { isStandard } from './project-defaults.js';
import type { Source } from './source.js';

export interface Scope {
  /** Unset for all projects. */
  projects?: readonly string[];
  includeReserved?: boolean;
}

const OUT_OF_SCOPE = 'the chosen projects do not need it';
const CONTROL_PLANE = "it belongs to the source's control plane";
const RESERVED = 'it is in a reserved project: to import it, pass --include-reserved or --project';
/** The roles and bindings of Postern's account in a connected cluster. */
const ACCOUNT_KEYS = ACCOUNT_MANIFESTS.filter(({ object }) => object.apiVersion !== 'v1').map(({ object }) =>
  keyFor(object, object.metadata.name, object.metadata.namespace),
);

export class Selection {
  private readonly chosen = new ObjectSet();

  constructor(
    private readonly source: Source,
    private readonly here: ObjectSet,
    private readonly scope: Scope,
    private readonly findings: Findings,
  ) {}

  choose(): ObjectSet {
    const { objects } = this.source;
    for (const object of objects.list<ApiObject>(Namespace, ServiceAccount))
      if (this.isInScope(object)) this.chosen.add(object);
    for (const binding of objects.list(RoleBinding)) if (this.isInScope(binding)) this.chooseBinding(binding);
    this.choosePeople();
    for (const binding of objects.list(ClusterRoleBinding))
      if (this.isInScope(binding)) this.chooseBinding(binding);
    this.chooseRoles();
    this.addMissingProjects();
    this.reportInvalid();
    return this.chosen;
  }

  private includes(project: string): boolean {
    const { projects, includeReserved = false } = this.scope;
    return projects ? projects.includes(project) : includeReserved || !isReserved(project);
  }

  /** Reports an object that is not. */
  private isInScope(object: ApiObject): boolean {
    const [key, project] = [keyOf(object), projectOf(object)];
    const namespace = project === undefined ? undefined : this.source.objects.find(Namespace, project);
    if (this.isMadeByPostern(object))
      this.findings.add('omitted', key, 'Postern keeps it in a connected cluster');
    else if (project !== undefined && !this.includes(project)) {
      if (this.scope.projects) this.findings.add('omitted', key, OUT_OF_SCOPE);
      else if (this.isMadeBySource(object)) this.findings.add('omitted', key, CONTROL_PLANE);
      else this.findings.add('skipped', key, RESERVED);
    } else if (object.metadata.deletionTimestamp ?? namespace?.metadata.deletionTimestamp)
      this.findings.add('omitted', key, 'the source is deleting it');
    else if (isBinding(object) && expiryOf(object) <= Date.now())
      this.findings.add('omitted', key, `its ${ANNOTATIONS.expiresAt} has passed`);
    else return true;
    return false;
  }

  /** Imported, the account's binding would let the admins of its project impersonate anyone here. */
  private isMadeByPostern(object: ApiObject): boolean {
    if (object.metadata.labels?.[MANAGED_LABELS.roleCopy]) return true;
    const isOfAccount = projectOf(object) === ACCOUNT.namespace || ACCOUNT_KEYS.includes(keyOf(object));
    return isOfAccount && ACCOUNT_KEYS.some((key) => this.source.objects.has(key));
  }

  /** For an object of a reserved project. A cluster does not mark the accounts that it creates there. */
  private isMadeBySource(object: ApiObject): boolean {
    const isMarked = isDefault(object) || isOfRelease(object) || isStandard(object);
    if (isBinding(object))
      return (
        isMarked &&
        object.subjects.every(
          (each) =>
            isControlPlane(each) ||
            isEveryone(each) ||
            (isStandard(object) && each.name.startsWith('system:')),
        )
      );
    return isMarked || (this.source.type !== 'files' && object.kind !== Role.kind);
  }

  private chooseBinding(binding: Binding): void {
    const key = keyOf(binding);
    const added = isDefault(binding)
      ? binding.subjects.filter((each) => this.isAdded(binding, each))
      : binding.subjects;
    const subjects = added.filter(
      (subject) => binding.metadata.namespace ?? this.mayHoldClusterWide(subject),
    );
    const dropped = added.filter((subject) => !subjects.includes(subject));
    const reported = dropped.filter(
      (subject) => !this.scope.projects || this.chosen.has(describeSubject(subject)),
    );
    const isSkipped = reported.length > 0 && !isOfRelease(binding);

    if (isSkipped) {
      const about = subjects.length > 0 ? `${reported.map(describeSubject).join(', ')} in ${key}` : key;
      const why = this.scope.projects
        ? 'it gives people of the chosen projects cluster-wide rights, which --project leaves out'
        : 'it names the control plane or an account of a reserved project: to import it, pass --include-reserved';
      this.findings.add('skipped', about, why);
    }
    // An empty binding is kept, because it may be how a default was switched off.
    const isKeptEmpty = !this.scope.projects || binding.metadata.namespace !== undefined;
    const isEmptied = added.length === 0 && (!isDefault(binding) || isDefault(this.here.get(key)));
    if (subjects.length > 0 || (isEmptied && isKeptEmpty))
      this.chosen.add({ ...binding, subjects } as Binding);
    else if (!isSkipped)
      this.findings.add('omitted', key, this.scope.projects ? OUT_OF_SCOPE : CONTROL_PLANE);
  }

  /** Whether a subject of one of the source's default bindings is worth having here. */
  private isAdded(binding: Binding, subject: Subject): boolean {
    const { name, labels } = binding.metadata;
    const isOnlyOfSource =
      !isDefault(this.here.get(keyOf(binding))) &&
      (name.startsWith('system:') || !!labels?.[BOOTSTRAPPING_LABEL]);
    return !isControlPlane(subject) && !(isOnlyOfSource && isEveryone(subject));
  }

  private mayHoldClusterWide(subject: Subject): boolean {
    const project = accountProjectOf(subject);
    if (project !== undefined) return this.includes(project);
    return !this.scope.projects && (!!this.scope.includeReserved || !isControlPlane(subject));
  }

  /** With chosen projects, only those whom their bindings name, directly or through a group. */
  private choosePeople(): void {
    const named = new Set(
      this.chosen.list(RoleBinding).flatMap(({ subjects }) => subjects.map(describeSubject)),
    );
    const choose = (object: ApiObject, key = keyOf(object)) => {
      if (this.scope.projects && !named.has(key)) this.findings.add('omitted', keyOf(object), OUT_OF_SCOPE);
      else if (this.isInScope(object)) this.chosen.add(object);
    };
    const { objects } = this.source;
    for (const group of objects.list(Group)) choose(group);
    for (const { users } of this.chosen.list(Group)) for (const name of users) named.add(keyFor(User, name));
    for (const user of objects.list(User)) choose(user);
    for (const identity of objects.list(Identity)) choose(identity, keyFor(User, identity.user.name ?? ''));
  }

  private chooseRoles(): void {
    const { objects } = this.source;
    const rolesBoundIn = (set: ObjectSet) =>
      new Set(set.list(RoleBinding, ClusterRoleBinding).map(roleKeyOf));
    const [needed, bound] = [rolesBoundIn(this.chosen), rolesBoundIn(objects)];

    for (const role of objects.list(Role).filter((each) => this.isInScope(each))) {
      if (!isDefault(role) || needed.has(keyOf(role))) this.chosen.add(role);
      else this.findings.add('omitted', keyOf(role), CONTROL_PLANE);
    }

    // The roles of both sides count, because files may hold a part of `edit` but not `edit` itself.
    const all = [...objects.list(ClusterRole), ...this.here.list(ClusterRole).filter(isDefault)];
    const isRoot = (role: ClusterRole) => {
      const key = keyOf(role);
      if (needed.has(key) || this.scope.projects) return needed.has(key);
      const isOfSource = isDefault(role) || isOfRelease(role) || bound.has(key);
      return isDefault(this.here.get(key)) || !isOfSource;
    };
    const reached = withParts(all.filter(isRoot), all);
    for (const role of objects.list(ClusterRole).filter((each) => this.isInScope(each))) {
      const key = keyOf(role);
      if (reached.has(role)) this.chosen.add(role);
      else if (this.scope.projects) this.findings.add('omitted', key, OUT_OF_SCOPE);
      else if (isDefault(role) || isOfRelease(role)) this.findings.add('omitted', key, CONTROL_PLANE);
      else this.findings.add('skipped', key, 'only bindings that are not imported refer to it');
    }
  }

  /** Manifests often expect their project to exist. */
  private addMissingProjects(): void {
    for (const name of new Set([...this.chosen.values()].map(projectOf))) {
      if (
        name === undefined ||
        this.chosen.find(Namespace, name) ||
        this.source.invalid.has(keyFor(Namespace, name))
      )
        continue;
      this.chosen.add(parseObject(Namespace, { metadata: { name } }).object);
    }
  }

  private reportInvalid(): void {
    const bindings = this.chosen.list(RoleBinding, ClusterRoleBinding);
    const needed = new Set([
      ...bindings.flatMap((binding) => [roleKeyOf(binding), ...binding.subjects.map(describeSubject)]),
      ...(this.scope.projects ?? []).map((name) => keyFor(Namespace, name)),
    ]);
    for (const [key, { project, why }] of this.source.invalid) {
      const matters =
        project === undefined ? !this.scope.projects || needed.has(key) : this.includes(project);
      this.findings.add(matters ? 'refused' : this.scope.projects ? 'omitted' : 'skipped', key, why);
    }
  }
}
