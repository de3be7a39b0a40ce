import { ANNOTATIONS, type ApiObject, ClusterRole, Identity, Namespace, parseObject } from '@postern/api';
import { ProjectRequest, typeMetaOf, User } from '@postern/api';
import { accountProjectOf } from './control-plane.js';
import { UNKNOWN_UID, without } from './convert.js';
import type { Findings } from './findings.js';
import { isOwnDefault, merge, type Merged, subjectKeysOf } from './merge.js';
import {
  type Binding,
  IMPORTED_KINDS,
  is,
  isBinding,
  keyFor,
  keyOf,
  ObjectSet,
  roleKeyOf,
} from './objects.js';
import { contentsOfNewProject } from './project-defaults.js';
import type { Source } from './source.js';
import type { Target } from './target.js';

export interface Step {
  key: string;
  /** As the source has it. */
  wanted: ApiObject;
  /** As it will be written. */
  object: ApiObject;
  existing?: ApiObject;
  action: 'create' | 'update' | 'unchanged';
}

/** What is known of Postern before anything is written. */
export type Present = Pick<Target, 'objects' | 'caller' | 'mayCreateNamespaces'>;

const REQUESTED: readonly string[] = [ANNOTATIONS.displayName, ANNOTATIONS.description];

const requesterOf = (namespace: ApiObject | undefined) =>
  namespace?.metadata.annotations?.[ANNOTATIONS.requester];

/** What to write, in order. Once an object is refused, so is everything that would mean something else without it. */
export class Plan {
  private readonly planned = new Map<string, Step>();
  private readonly refused: Set<string>;
  /** What exists, and what Postern will add to the new projects. */
  readonly here: ObjectSet;

  constructor(
    wanted: ObjectSet,
    private readonly source: Source,
    private readonly present: Present,
    private readonly overwrite: boolean,
    private readonly findings: Findings,
  ) {
    this.here = new ObjectSet(present.objects);
    this.refused = new Set([...source.invalid.keys()].filter((key) => !wanted.has(key)));
    for (const object of wanted.list(...IMPORTED_KINDS)) this.add(object, wanted);
  }

  get steps(): Step[] {
    return [...this.planned.values()];
  }

  get writes(): Step[] {
    return this.steps.filter(({ action }) => action !== 'unchanged');
  }

  /** Everything as it will be afterwards. */
  get outcome(): ObjectSet {
    return ObjectSet.of([...this.here.values(), ...this.steps.map(({ object }) => object)]);
  }

  refuse(key: string, why: string): void {
    this.planned.delete(key);
    this.refused.add(key);
    this.findings.add('refused', key, why.replace(/\s*\n\s*/g, ' '));
  }

  /** Refuses the writes that depend on a refused object. One pass is enough, because of their order. */
  refuseDependents(): void {
    for (const { key, object } of this.writes) {
      const blocker = this.blockerOf(object);
      if (blocker) this.refuse(key, `it depends on ${blocker}, which was refused`);
    }
  }

  merge(wanted: ApiObject, existing: ApiObject): Merged {
    const project = this.here.find(Namespace, wanted.metadata.namespace ?? '');
    const isRequested = !project && !this.present.mayCreateNamespaces;
    const requester = isRequested ? this.present.caller : requesterOf(project);
    return merge(wanted, existing, { overwrite: this.overwrite, requester });
  }

  /** What to send: a caller who may not create namespaces requests the project. */
  bodyOf({ object, action }: Pick<Step, 'object' | 'action'>): ApiObject {
    if (action !== 'create' || object.kind !== Namespace.kind || this.present.mayCreateNamespaces)
      return object;
    const { name, annotations = {} } = object.metadata;
    const [displayName, description] = REQUESTED.map((key) => annotations[key]);
    return { ...typeMetaOf(ProjectRequest), metadata: { name }, displayName, description } as ProjectRequest;
  }

  private add(given: ApiObject, all: ObjectSet): void {
    const key = keyOf(given);
    const existing = this.here.get(key);
    const wanted = is(Namespace, given) ? this.asFarAsAllowed(given, existing) : this.withUserUid(given);
    const obstacle = this.obstacleTo(wanted, existing, all);
    if (obstacle) return this.refuse(key, obstacle);
    if (isBinding(wanted) && this.wouldComeAlive(wanted, all)) {
      const why = 'its role does not exist in the source, so it grants nothing there, but it would here';
      return this.findings.add('skipped', key, why);
    }

    const merged = existing ? this.merge(wanted, existing) : { object: wanted };
    if ('conflict' in merged) return this.refuse(key, merged.conflict);
    const { object } = merged;
    const action = existing ? (object === existing ? 'unchanged' : 'update') : 'create';
    this.planned.set(key, { key, wanted, object, existing, action });
    if (is(Namespace, object) && !existing) {
      const { caller, mayCreateNamespaces } = this.present;
      for (const each of contentsOfNewProject(object.metadata.name, mayCreateNamespaces ? undefined : caller))
        this.here.add(each);
    }
  }

  /** A project request sets only the display name and the description. */
  private asFarAsAllowed(project: Namespace, existing: ApiObject | undefined): ApiObject {
    if (this.present.mayCreateNamespaces) return project;
    const { name, labels = {}, annotations = {} } = project.metadata;
    const kept = without(annotations, (key) => !!existing || !REQUESTED.includes(key));
    const others = without(annotations, (key) => REQUESTED.includes(key) || key === ANNOTATIONS.requester);
    // Every namespace has the label with its name.
    if (Object.keys({ ...labels, ...others }).length > 1)
      this.findings.add(
        'note',
        keyOf(project),
        'you may not set its labels and annotations, so they are left out',
      );
    return parseObject(Namespace, { metadata: { name, annotations: kept } }).object;
  }

  /** The UID of a User that has yet to be created is filled in when the identity is written. */
  private withUserUid(object: ApiObject): ApiObject {
    if (!is(Identity, object) || !object.user.name) return object;
    const { name } = object.user;
    return {
      ...object,
      user: { name, uid: this.here.find(User, name)?.metadata.uid ?? UNKNOWN_UID },
    } as Identity;
  }

  private obstacleTo(wanted: ApiObject, existing: ApiObject | undefined, all: ObjectSet): string | undefined {
    if (is(Identity, wanted) && wanted.user.name && !all.find(User, wanted.user.name))
      return `its User "${wanted.user.name}" is not part of the import`;
    if (wanted.kind !== Namespace.kind || !existing) return undefined;
    if (existing.metadata.deletionTimestamp) return 'a project of this name is being deleted here';
    // That person would control the imported accounts, and the imported people would get into the project.
    const original = this.source.objects.get(keyOf(wanted));
    const owner = requesterOf(existing);
    if (!original || !owner || this.overwrite || [this.present.caller, requesterOf(original)].includes(owner))
      return undefined;
    return `"${owner}" has requested a project of this name here: if it is the same project, pass --overwrite`;
  }

  private wouldComeAlive(binding: Binding, all: ObjectSet): boolean {
    const role = roleKeyOf(binding);
    const isMissing =
      this.source.complete.has(ClusterRole) && !all.has(role) && !this.source.objects.has(role);
    return (
      isMissing && !this.source.invalid.has(role) && this.here.has(role) && !this.here.has(keyOf(binding))
    );
  }

  private blockerOf(object: ApiObject): string | undefined {
    const { namespace } = object.metadata;
    const needs = namespace === undefined ? [] : [keyFor(Namespace, namespace)];
    if (is(Identity, object) && object.user.name) needs.push(keyFor(User, object.user.name));
    if (isBinding(object)) {
      const role = this.here.get(roleKeyOf(object));
      if (!role || !isOwnDefault(role)) needs.push(roleKeyOf(object));
      // A subject that was refused, but exists here, may be somebody else.
      const projects = object.subjects.map((subject) => keyFor(Namespace, accountProjectOf(subject) ?? ''));
      needs.push(...[...subjectKeysOf(object), ...projects].filter((key) => this.here.has(key)));
    }
    return needs.find((key) => this.refused.has(key));
  }
}
